{% macro known_part(dtc, side=1) -%}
    substring(
        translate(split_part({{ dtc }}, '/', {{ side }}), ' ', 'T')
        from '^[1-9][0-9]{3}(?=-|$)(?:-(?:0[1-9]|1[0-2])(?:-(?:0[1-9]|[12][0-9]|3[01])(?:T[0-2][0-9](?::[0-5][0-9]){0,2})?)?)?'
    ) collate "C"
{%- endmacro %}


{#- `~` sorts after all that a missing part can be. -#}
{% macro surely_before(earlier, later) -%}
    coalesce({{ earlier }} || '~' < {{ later }} collate "C", false)
{%- endmacro %}


{% macro is_fatal(fact) -%}
    coalesce(
        upper({{ fact }}.outcome_cd collate "C") in ('FATAL', 'DEATH', 'DIED')
        or starts_with({{ fact }}.serious_criteria_txt, 'DEATH')
        or {{ trialhouse.grade_of(fact) }} = 5,
        false
    )
{%- endmacro %}


{% macro grade_of(fact) -%}
    cast(substring(upper({{ fact }}.toxicity_grade_cd collate "C") from '^(?:GRADE *)?([0-5])(?![0-9])') as integer)
{%- endmacro %}
