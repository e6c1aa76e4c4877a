{#-
    What `upper`, `lower`, a pattern's classes and the order of text do outside ASCII depends on the database's locale,
    and in Turkish even `i` does. So text that is compared with our own words says `collate "C"`, and text that
    becomes a result goes through these macros, which spell out the other letters.
-#}
{% macro capitals_outside_ascii() %}
    {% do return(
        'ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖØÙÚÛÜÝÞĀĂĄĆĈĊČĎĐĒĔĖĘĚĜĞĠĢĤĦĨĪĬĮĲĴĶĹĻĽ'
        ~ 'ĿŁŃŅŇŊŌŎŐŒŔŖŘŚŜŞŠŢŤŦŨŪŬŮŰŲŴŶŸŹŻŽƠƯȘȚΆΈΉΊΌΎΏΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡ'
        ~ 'ΣΤΥΦΧΨΩΪΫЀЁЂЃЄЅІЇЈЉЊЋЌЍЎЏАБВГДЕЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ'
    ) %}
{% endmacro %}


{% macro in_capitals(text) -%}
    {%- set capitals = trialhouse.capitals_outside_ascii() -%}
    {{ trialhouse.in_case('upper', text, (capitals | lower) ~ 'ıς', capitals ~ 'IΣ') }}
{%- endmacro %}


{% macro in_small_letters(text) -%}
    {%- set capitals = trialhouse.capitals_outside_ascii() -%}
    {{ trialhouse.in_case('lower', text, capitals ~ 'İ', (capitals | lower) ~ 'i') }}
{%- endmacro %}


{#- `translate` is slow, and most text is ASCII. -#}
{% macro in_case(function, text, letters, others) -%}
    ({{ function }}(case
        when octet_length({{ text }}) = length({{ text }}) then {{ text }}
        else translate({{ text }}, '{{ letters }}', '{{ others }}')
    end collate "C") collate "default")
{%- endmacro %}


{% macro bytewise(value) -%}
    {{ value }} collate "C"
{%- endmacro %}
