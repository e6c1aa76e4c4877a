{#- Keys for things that a source knows only by name. -#}

{#- A text too long for a key is not normalised: that takes time by the square of a run of accents. -#}
{% macro case_folded(value, to='lower') -%}
    {%- set capitals = trialhouse.capitals_outside_ascii() -%}
    ({{ to }}(translate(
        regexp_replace(
            case when octet_length({{ value }}) <= 1000 then normalize({{ value }}, nfkc) else {{ value }} end,
            '[ \t\r\n]+', ' ', 'g'
        ),
        '{{ capitals }}İıς',
        '{{ capitals | lower }}iiσ'
    ) collate "C") collate "default")
{%- endmacro %}


{% macro fitted(key) -%}
    case
        when octet_length({{ key }}) <= 1000 then {{ key }}
        else left({{ key }}, 200) || '~' || encode(sha256(convert_to({{ key }}, 'UTF8')), 'hex')
    end
{%- endmacro %}


{#- A name that itself ends in such a number always gets one, so that it cannot meet a numbered one. -#}
{% macro numbered(name, order_by) -%}
    {%- set occurrence = 'row_number() over (partition by ' ~ name ~ ' order by ' ~ order_by ~ ')' -%}
    case
        when {{ occurrence }} = 1 and {{ name }} !~ ' #[0-9]+$' then {{ name }}
        else {{ name }} || ' #' || {{ occurrence }}
    end
{%- endmacro %}
