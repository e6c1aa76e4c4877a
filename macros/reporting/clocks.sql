{% macro as_of() -%}
    coalesce({{ trialhouse.argument('as_of') }}, 'infinity')
{%- endmacro %}


{% macro cut_date() -%}
    coalesce({{ trialhouse.argument('cut_date') }}, 'infinity')
{%- endmacro %}


{% macro valid_as_of(alias, time=none) -%}
    {%- set time = time or trialhouse.as_of() -%}
    {{ alias }}.valid_from_ts <= {{ time }} and ({{ alias }}.valid_to_ts is null or {{ alias }}.valid_to_ts > {{ time }})
{%- endmacro %}


{#- Readers of `reporting` may not call staging.first_day. -#}
{% macro first_day_of(dtc) -%}
    {%- set month = '(?:0[1-9]|1[0-2])' -%}
    (to_date(substring({{ dtc }} from '^[1-9][0-9]{3}(?:-{{ month }})?'), 'YYYY-MM') + case
        when {{ dtc }} ~ '^[0-9]{4}-{{ month }}-(?:0[1-9]|[12][0-9]|3[01])' then cast(substr({{ dtc }}, 9, 2) as integer) - 1
        else 0
    end)
{%- endmacro %}


{% macro start_is_implied(version) -%}
    coalesce({{ version }}.effective_from_dt = {{ trialhouse.first_day_of('(' ~ version ~ ".key_json ->> 'milestone_dtc')") }}, false)
{%- endmacro %}
