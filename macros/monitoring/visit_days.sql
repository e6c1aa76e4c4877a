{#- The arithmetic of visits. -#}

{% macro date_of_study_day(day_one, day) -%}
    ({{ day_one }} + {{ day }} - cast({{ day }} > 0 as integer))
{%- endmacro %}


{% macro study_day_of(day_one, day) -%}
    ({{ day }} - {{ day_one }} + cast({{ day }} >= {{ day_one }} as integer))
{%- endmacro %}


{#- A planned study day as an integer. NULL for one so far off that no date could be worked out. -#}
{% macro plausible_day(day) -%}
    case when {{ day }} between -100000 and 100000 then cast({{ day }} as integer) end
{%- endmacro %}


{#- The one day that a text names. NULL for a partial date, an interval or 30 February. -#}
{% macro whole_day_of(dtc) -%}
    case
        when strpos({{ dtc }}, '/') = 0 and left({{ dtc }}, 10) = to_char({{ trialhouse.first_day_of(dtc) }}, 'YYYY-MM-DD')
            then cast(left({{ dtc }}, 10) as date)
    end
{%- endmacro %}


{#- The last day that a partial date can stand for, given its first. -#}
{% macro last_day_of_partial(dtc, first_day) -%}
    case
        when {{ dtc }} ~ '^[0-9]{4}-(0[1-9]|1[0-2])(-[^/]*)?$' then cast(date_trunc('month', cast({{ first_day }} as timestamp)) + interval '1 month - 1 day' as date)
        when {{ dtc }} ~ '^[0-9]{4}(-[^/]*)?$' then cast({{ first_day }} + interval '1 year - 1 day' as date)
    end
{%- endmacro %}
