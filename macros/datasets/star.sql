{% macro calendar_key(dtc, day) -%}
    case
        when left({{ dtc }}, 10) = to_char({{ day }}, 'YYYY-MM-DD') and strpos({{ dtc }}, '/') = 0
            then {{ trialhouse.key_of_day(day) }}
    end
{%- endmacro %}


{% macro key_of_day(day) -%}
    case when {{ day }} between '1900-01-01' and '2099-12-31' then cast(to_char({{ day }}, 'YYYYMMDD') as integer) end
{%- endmacro %}


{% macro holds_at(alias, fact='results') -%}
    {{ alias }}.valid_from_ts <= {{ fact }}.valid_from_ts and {{ trialhouse.end_of(alias) }} > {{ fact }}.valid_from_ts
{%- endmacro %}


{#- Readers of the public views may not call staging.to_indicator. -#}
{% macro yes_or_no(text) -%}
    case when lower({{ text }} collate "C") in ('y', 'yes', '1', 'true') then 1 when lower({{ text }} collate "C") in ('n', 'no', '0', 'false') then 0 end
{%- endmacro %}
