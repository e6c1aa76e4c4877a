{#- Text cast to one of the kinds of the catalogue. -#}
{% macro typed(value, kind) -%}
    {%- set staging = trialhouse.schemas().staging -%}
    {%- if kind == 'text' -%} {{ value }}
    {%- elif kind.startswith('text(') -%} left({{ value }}, {{ kind[5:-1] }})
    {%- elif kind.endswith('_day') -%} {{ staging }}.{{ kind }}({{ value }})
    {%- else -%} {{ staging }}.to_{{ kind }}({{ value }})
    {%- endif -%}
{%- endmacro %}


{% macro sql_type(kind) -%}
    {{ {
        'integer': 'integer', 'indicator': 'integer', 'number': 'numeric', 'first_day': 'date', 'last_day': 'date'
    }.get(kind, 'text') }}
{%- endmacro %}


{#- The key and the typed attributes of a row that has the columns of the entity's feed. -#}
{% macro feed_columns(e) -%}
    {% for column in e.key -%}
    {{ trialhouse.defaulted(e, column) }} as {{ column }},
    {% endfor -%}
    {% for column, kind in e.kinds.items() -%}
    {{ trialhouse.typed(trialhouse.defaulted(e, column), kind) }} as {{ column }}{{ ',' if not loop.last }}
    {% endfor %}
{%- endmacro %}


{% macro problems(kinds, period=none) -%}
    array_remove(cast(array[
        {% for column, kind in kinds.items() if kind != 'text' -%}
        {% if kind.startswith('text(') -%}
        case when length({{ column }}) > {{ kind[5:-1] }} then jsonb_build_array('CUT_VALUE', '{{ column }}', {{ column }}) end,
        {% else -%}
        case
            when {{ column }} is not null and {{ trialhouse.typed(column, kind) }} is null
                then jsonb_build_array('BAD_VALUE', '{{ column }}', {{ column }})
        end,
        {% endif -%}
        {% endfor -%}
        {% if period -%}
        case
            when {{ period[1] }} < {{ period[0] }}
                then jsonb_build_array('END_BEFORE_START', 'effective_to_dt', concat({{ period[0] }}, ' to ', {{ period[1] }}))
        end,
        {% endif -%}
        null
    ] as jsonb[]), null)
{%- endmacro %}


{% macro feed_problems(e) -%}
    {{ trialhouse.problems(e.kinds, period=[trialhouse.typed('effective_from_dt', 'first_day'), trialhouse.typed('effective_to_dt', 'last_day')]) }}
{%- endmacro %}
