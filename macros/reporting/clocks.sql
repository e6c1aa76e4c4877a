{#- The source time that was asked for. With none, the open rows count. -#}
{% macro as_of() -%}
    coalesce({{ trialhouse.argument('as_of') }}, 'infinity')
{%- endmacro %}


{#- The last day of business time that counts. -#}
{% macro cut_date() -%}
    coalesce({{ trialhouse.argument('cut_date') }}, 'infinity')
{%- endmacro %}


{% macro valid_as_of(alias, time=none) -%}
    {%- set time = time or trialhouse.as_of() -%}
    {{ alias }}.valid_from_ts <= {{ time }} and ({{ alias }}.valid_to_ts is null or {{ alias }}.valid_to_ts > {{ time }})
{%- endmacro %}


{#-
    The first day that a partial date can stand for, and NULL for other text. Readers of `reporting`
    may not call staging.first_day.
-#}
{% macro first_day_of(dtc) -%}
    {%- set month = '(?:0[1-9]|1[0-2])' -%}
    (to_date(substring({{ dtc }} from '^[1-9][0-9]{3}(?:-{{ month }})?'), 'YYYY-MM') + case
        when {{ dtc }} ~ '^[0-9]{4}-{{ month }}-(?:0[1-9]|[12][0-9]|3[01])' then cast(substr({{ dtc }}, 9, 2) as integer) - 1
        else 0
    end)
{%- endmacro %}


{#- Whether the `effective_from_dt` of a row of `reporting.history` only repeats a milestone's date. -#}
{% macro start_is_implied(version) -%}
    coalesce({{ version }}.effective_from_dt = {{ trialhouse.first_day_of('(' ~ version ~ ".key_json ->> 'milestone_dtc')") }}, false)
{%- endmacro %}
