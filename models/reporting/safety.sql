-- One row per cell of a study's safety table: a line, and an arm or all arms together.
{% set study = ['tenant_cd', 'tenant_sk', 'study_id'] %}
{% set subject = study + ['subject_id', 'arm_cd', 'actual_arm_cd'] %}
{% set line = ['line_cd', 'body_system_nm', 'term_cd'] %}
{% set clocks = argument('as_of') ~ ', ' ~ argument('cut_date') %}

-- The lines that each subject and each event adds to. An event that does not count still shows
-- that the study has AE, so the first two lines on events are there with zeros.
with entries as (
    select
        {{ listed(subject, 'subjects') }},
        lines.line_cd,
        null as body_system_nm,
        null as term_cd,
        subjects.dosed_ind = 1 and lines.applies as is_counted,
        coalesce(subjects.dose_source_cd, '') <> 'RFXSTDTC' as lacks_dose_in_dm
    from {{ ref('subject_safety') }}({{ clocks }}) as subjects
    cross join
        lateral (values ('DOSED', true), ('DEATH', subjects.death_ind = 1))
            as lines (line_cd, applies)

    union all

    select
        {{ listed(subject, 'events') }},
        {{ listed(line, 'lines') }},
        events.emergent_ind = 1 and lines.applies as is_counted,
        false as lacks_dose_in_dm
    from {{ ref('adverse_event') }}({{ clocks }}) as events
    cross join
        lateral (
            values
            ('ANY_EVENT', null, null, true),
            ('SERIOUS', null, null, events.serious_ind = 1),
            ('BODY_SYSTEM', events.body_system_nm, null, true),
            ('TERM', events.body_system_nm, events.term_cd, true),
            ('SERIOUS_TERM', events.body_system_nm, events.term_cd, events.serious_ind = 1)
        ) as lines (line_cd, body_system_nm, term_cd, applies)
    where events.emergent_ind = 1 and lines.applies or lines.line_cd in ('ANY_EVENT', 'SERIOUS')
),

counted as (
    select
        {{ listed(study + line, 'entries') }},
        groupings.grouping_cd,
        groupings.arm_cd,
        count(distinct entries.subject_id) filter (where entries.is_counted) as subject_qty,
        count(*) filter (where entries.is_counted) as event_qty,
        bool_or(entries.lacks_dose_in_dm) as lacks_dose_in_dm
    from entries
    cross join
        lateral (
            values ('ARM', entries.arm_cd), ('ACTUAL_ARM', entries.actual_arm_cd), ('ALL', null)
        ) as groupings (grouping_cd, arm_cd)
    group by {{ listed(study + line, 'entries') }}, groupings.grouping_cd, groupings.arm_cd
),

-- Each line takes along its counts and the table's columns, which are the arms with someone dosed.
lines as (
    select
        {{ listed(study + line) }},
        grouping_cd,
        jsonb_object_agg(coalesce(arm_cd, ''), array[subject_qty, event_qty]) as count_json,
        first_value(jsonb_object_agg(coalesce(arm_cd, ''), subject_qty)) over (
            partition by {{ listed(study) }}, grouping_cd order by line_cd <> 'DOSED'
        ) as dosed_json,
        bool_or(bool_or(lacks_dose_in_dm)) over (partition by {{ listed(study) }})
            as lacks_dose_in_dm
    from counted
    group by {{ listed(study + line) }}, grouping_cd
),

cells as (
    select
        lines.*,
        nullif(arms.arm_cd, '') as arm_cd,
        cast(arms.dosed_txt as bigint) as dosed_qty,
        coalesce(cast(lines.count_json -> arms.arm_cd -> 0 as bigint), 0) as subject_qty,
        coalesce(cast(lines.count_json -> arms.arm_cd -> 1 as bigint), 0) as event_qty
    from lines
    cross join lateral jsonb_each_text(lines.dosed_json) as arms (arm_cd, dosed_txt)
    where arms.dosed_txt <> '0'
)

select
    cells.tenant_cd,
    cells.study_id,
    cells.grouping_cd,
    cells.arm_cd,
    arms.arm_nm,
    cells.line_cd,
    cells.body_system_nm,
    cells.term_cd,
    cells.subject_qty,
    cells.dosed_qty,
    cast(round(100.0 * cells.subject_qty / cells.dosed_qty, 1) as double precision) as subject_pct,
    case when cells.line_cd not in ('DOSED', 'DEATH') then cells.event_qty end as event_qty,
    cast(cells.lacks_dose_in_dm and not has_column_privilege(
        '{{ schemas().dimensional }}.study_subject_dimension', 'arm_cd', 'select'
    ) as integer) as may_differ_ind
from cells
left join {{ ref('arm_dimension') }} as arms
    on
        {{ same(['tenant_sk', 'study_id', 'arm_cd'], 'cells', 'arms') }}
        and {{ valid_as_of('arms') }}
