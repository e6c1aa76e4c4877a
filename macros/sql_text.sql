{% macro listed(columns, alias=none) -%}
    {% for column in columns %}{{ alias ~ '.' if alias }}{{ column }}{{ ', ' if not loop.last }}{% endfor %}
{%- endmacro %}


{% macro same(columns, left, right) -%}
    {% for column in columns %}{{ ' and ' if not loop.first }}{{ left }}.{{ column }} = {{ right }}.{{ column }}{% endfor %}
{%- endmacro %}


{% macro quoted(text) -%}
    '{{ text | replace("'", "''") }}'
{%- endmacro %}


{% macro text_array(texts) -%}
    cast(array[{% for text in texts %}{{ trialhouse.quoted(text) }}{{ ', ' if not loop.last }}{% endfor %}] as text[])
{%- endmacro %}


{#- The one value that the last statement of `sql` selects, which must be JSON. -#}
{% macro fetch_json(sql) %}
    {% do return(fromjson(run_query(sql).rows[0][0])) %}
{% endmacro %}


{#- The value of one SQL expression, of any type. -#}
{% macro fetch_value(expression) %}
    {% do return(trialhouse.fetch_json("select coalesce(to_json(" ~ expression ~ "), 'null')::text")) %}
{% endmacro %}
