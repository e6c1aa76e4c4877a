-- One row per subject screened by the cut date, with how far the subject had come by then.
with subjects as (
    select
        studies.tenant_sk,
        studies.study_id,
        subjects.study_subject_sk,
        subjects.subject_id,
        subjects.site_id,
        assigned.arm_cd,
        assigned.actual_arm_cd,
        subjects.screen_failure_ind,
        subjects.effective_from_dt,
        subjects.effective_to_dt,
        subjects.consent_dtc,
        subjects.screening_dtc,
        subjects.reference_start_dtc
    from {{ subjects_with_arms(ref('study'), ref('study_subject_dimension')) }}
    where
        {{ valid_as_of('subjects') }}
        and subjects.inferred_ind = 0
        and upper(subjects.type_cd) is distinct from 'POOL'
),

milestones as not materialized (
    select
        details.study_subject_sk,
        details.tenant_sk,
        upper(anchors.category_cd) as category_cd,
        upper(coalesce(anchors.epoch_nm, '')) as epoch_nm,
        upper(coalesce(anchors.term_cd, details.reported_txt, '')) as term_cd,
        coalesce(
            {{ first_day_of('anchors.milestone_dtc') }},
            nullif(details.effective_from_dt, cast(details.valid_from_ts as date))
        ) as milestone_dt
    from {{ ref('study_subject_milestone_detail') }} as details
    inner join {{ ref('study_subject_milestone') }} as anchors
        on {{ same(['study_subject_milestone_sk', 'tenant_sk'], 'details', 'anchors') }}
    where {{ valid_as_of('details') }}
),

-- With no category, as in SEND, any term but those of joining a study is a disposition.
-- To complete screening is not to complete the study.
classified as not materialized (
    select
        *,
        term_cd ~ '^(SUBJECT )?(RANDOMI[SZ]|ENROL)|^ENTERED' and term_cd !~ 'FAIL|NOT' as is_entry,
        coalesce(
            category_cd like 'DISPOSITION%',
            term_cd !~ '^(SUBJECT )?(RANDOMI[SZ]|ENROL|ENTERED|ELIGIB|SCREENED|(INFORMED )?CONSENT)'
            or term_cd ~ 'WITHDR|FAIL|NOT'
        ) and not (term_cd like 'COMPLETED%' and epoch_nm ~ 'SCREEN|RUN.?IN') as is_exit
    from milestones
),

-- Of several dispositions the last counts. On one day: death, then follow-up, then leaving early.
{% set last_first %}
    own.milestone_dt desc nulls first, own.term_cd = 'DEATH' desc, own.epoch_nm ~ 'FOLLOW' desc,
    own.term_cd like 'COMPLETED%' asc, own.term_cd collate "C" asc, own.epoch_nm collate "C" asc
{% endset %}
journeys as (
    select
        subjects.*,
        events.exit_cd,
        events.exit_epoch_nm,
        events.exit_dt,
        events.has_entry or subjects.reference_start_dtc is not null as has_started,
        least(events.entry_dt, {{ first_day_of('subjects.reference_start_dtc') }}) as start_dt,
        least(
            subjects.effective_from_dt,
            {{ first_day_of('subjects.consent_dtc') }},
            {{ first_day_of('subjects.screening_dtc') }}
        ) as first_dt
    from subjects
    cross join lateral (
        select
            coalesce(bool_or(own.is_entry), false) as has_entry,
            min(own.milestone_dt) filter (where own.is_entry) as entry_dt,
            (array_agg(own.term_cd order by {{ last_first }}) filter (where own.is_exit))[1]
                as exit_cd,
            (array_agg(own.epoch_nm order by {{ last_first }}) filter (where own.is_exit))[1]
                as exit_epoch_nm,
            (array_agg(own.milestone_dt order by {{ last_first }}) filter (where own.is_exit))[1]
                as exit_dt
        from classified as own
        where {{ same(['study_subject_sk', 'tenant_sk'], 'own', 'subjects') }}
    ) as events
),

-- The arm plays no part, so that a blinded reader gets the same counts.
outcomes as (
    select
        *,
        case
            when
                screen_failure_ind = 1
                or exit_cd ~ '^SCREEN(ING)? FAIL'
                or (exit_epoch_nm ~ 'SCREEN|RUN.?IN' and not has_started)
                then 'FAILED'
            when
                exit_cd ~ '^((STUDY|TRIAL|PROTOCOL) )?COMPLETED|^COMPLETE$'
                or exit_cd ~ '^(TERMINAL|INTERIM|RECOVERY) SACRIFICE$'
                then 'COMPLETED'
            when exit_cd is not null then 'DISCONTINUED'
            when has_started then 'ONGOING'
            else 'SCREENING'
        end as outcome_cd,
        least(first_dt, start_dt, exit_dt) as screened_dt
    from journeys
),

-- An event with no date of its own takes the nearest that is known.
dated as (
    select
        *,
        case
            when outcome_cd not in ('FAILED', 'SCREENING')
                then least(coalesce(start_dt, screened_dt), exit_dt)
        end as enrolled_dt,
        case
            when outcome_cd not in ('ONGOING', 'SCREENING')
                then coalesce(exit_dt, greatest(effective_to_dt, start_dt, screened_dt))
        end as ended_dt
    from outcomes
)

select
    tenants.tenant_cd,
    dated.study_id,
    dated.subject_id,
    dated.site_id,
    dated.arm_cd,
    dated.actual_arm_cd,
    person.sex_cd,
    case
        when dated.ended_dt <= {{ cut_date() }} then dated.outcome_cd
        when dated.enrolled_dt <= {{ cut_date() }} then 'ONGOING'
        else 'SCREENING'
    end as status_cd,
    case when dated.ended_dt <= {{ cut_date() }} then nullif(dated.exit_cd, '') end as reason_cd,
    dated.screened_dt,
    case when dated.enrolled_dt <= {{ cut_date() }} then dated.enrolled_dt end as enrolled_dt,
    case when dated.ended_dt <= {{ cut_date() }} then dated.ended_dt end as ended_dt,
    dated.tenant_sk
from dated
inner join {{ ref('tenant') }} as tenants on dated.tenant_sk = tenants.tenant_sk
left join lateral (
    select people.sex_cd
    from {{ ref('biologic_entity_study_subject_bridge') }} as links
    inner join {{ ref('biologic_entity_dimension') }} as people
        on {{ same(['biologic_entity_dk', 'tenant_sk'], 'links', 'people') }}
    where
        {{ same(['study_subject_sk', 'tenant_sk'], 'links', 'dated') }}
        and links.relationship_type_cd = 'PARTICIPANT'
        and {{ valid_as_of('links') }}
    order by people.biologic_entity_id
    limit 1
) as person on true
where dated.screened_dt <= {{ cut_date() }}

{{ define_subject_arms(ref('study_subject_dimension')) }}
