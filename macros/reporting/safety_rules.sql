{#-
    What is known of an ISO 8601 date and time: its parts up to the first that is missing, or NULL. Of an
    interval, `side` 1 is the beginning and -1 the end. These texts sort by the first instant that they can stand for.
-#}
{% macro known_part(dtc, side=1) -%}
    substring(
        translate(split_part({{ dtc }}, '/', {{ side }}), ' ', 'T')
        from '^[1-9][0-9]{3}(?=-|$)(?:-(?:0[1-9]|1[0-2])(?:-(?:0[1-9]|[12][0-9]|3[01])(?:T[0-2][0-9](?::[0-5][0-9]){0,2})?)?)?'
    ) collate "C"
{%- endmacro %}


{#- Whether one `known_part` must lie before another, whatever their missing parts are. `~` sorts after all of those. -#}
{% macro surely_before(earlier, later) -%}
    coalesce({{ earlier }} || '~' < {{ later }} collate "C", false)
{%- endmacro %}


{#- Whether the event `fact`, a row of `study_observation_fact`, ended in death. -#}
{% macro is_fatal(fact) -%}
    coalesce(
        upper({{ fact }}.outcome_cd collate "C") in ('FATAL', 'DEATH', 'DIED')
        or starts_with({{ fact }}.serious_criteria_txt, 'DEATH')
        or {{ trialhouse.grade_of(fact) }} = 5,
        false
    )
{%- endmacro %}


{#- A toxicity grade as a number, from `3` or `Grade 3`. -#}
{% macro grade_of(fact) -%}
    cast(substring(upper({{ fact }}.toxicity_grade_cd collate "C") from '^(?:GRADE *)?([0-5])(?![0-9])') as integer)
{%- endmacro %}
