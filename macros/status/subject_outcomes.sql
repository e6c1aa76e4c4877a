{% macro subject_outcomes(time, tenants, studies, subjects, meanings, starts) -%}
{%- set own_milestones -%}
    {{ meanings }} as own
    where {{ trialhouse.same(['study_subject_sk', 'tenant_sk'], 'own', 'subjects') }} and {{ trialhouse.valid_as_of('own', time) }}
        and (own.scope_cd = 'STUDY' or own.blinded_ind = 1 or not exists (
            select 1 from {{ meanings }} as hidden
            where
                {{ trialhouse.same(['study_subject_milestone_sk', 'tenant_sk'], 'hidden', 'own') }}
                and hidden.blinded_ind = 1 and {{ trialhouse.valid_as_of('hidden', time) }}
        ))
{%- endset -%}
individuals as (
    select
        tenants.tenant_cd,
        studies.tenant_sk,
        studies.study_id,
        studies.study_sk,
        assigned.arm_cd,
        assigned.actual_arm_cd,
        {{ trialhouse.listed([
            'study_subject_dk', 'study_subject_sk', 'subject_id', 'site_id', 'age_qty', 'age_txt', 'age_unit_cd', 'effective_to_dt',
        ], 'subjects') }},
        subjects.assigned_ind = 1 as is_assigned,
        coalesce(subjects.screen_failure_ind = 1, false) as has_failed,
        coalesce(subjects.death_ind = 1, false) or subjects.death_dtc is not null as has_died,
        subjects.reference_start_dtc is not null as has_day_one,
        {{ trialhouse.first_day_of('subjects.death_dtc') }} as death_dt,
        {{ trialhouse.first_day_of('subjects.reference_start_dtc') }} as day_one_dt,
        least(
            {{ trialhouse.stated_from_dt('study_subject', 'subjects', starts) }},
            {{ trialhouse.first_day_of('subjects.consent_dtc') }},
            {{ trialhouse.first_day_of('subjects.screening_dtc') }}
        ) as first_dt
    from {{ trialhouse.subjects_with_arms(studies, subjects) }}
    inner join {{ tenants }} as tenants on studies.tenant_sk = tenants.tenant_sk
    where {{ trialhouse.valid_as_of('subjects', time) }} and subjects.inferred_ind = 0 and upper(subjects.type_cd collate "C") is distinct from 'POOL'
),

-- The window names the tenant's name too, so that a reader's filter on it gets through.
begun as (
    select
        subjects.*,
        seen.*,
        seen.has_entry or subjects.has_day_one as has_started,
        least(seen.entry_dt, subjects.day_one_dt) as start_dt,
        bool_or((seen.has_entry or subjects.has_day_one) and not subjects.has_failed)
            over (partition by subjects.tenant_cd, subjects.tenant_sk, subjects.study_id) as study_gives_starts
    from individuals as subjects
    cross join lateral (
        select
            count(*) filter (where own.meaning_cd = 'ENTRY') > 0 as has_entry,
            count(*) filter (where own.scope_cd = 'STUDY' and own.meaning_cd <> 'ENTRY') > 0 as has_exit,
            count(*) filter (where own.scope_cd = 'TREATMENT') > 0 as has_stopped,
            min(own.first_dt) filter (where own.meaning_cd = 'ENTRY') as entry_dt,
            max(own.first_dt) filter (where own.meaning_cd = 'ENTRY') as last_entry_dt,
            max(own.first_dt) filter (where own.scope_cd = 'EPOCH') as went_on_dt,
            min(own.first_dt) as first_event_dt,
            max(own.first_dt) as last_event_dt
        from {{ own_milestones }}
    ) as seen
),

ended as (
    select
        subjects.*,
        stop.first_dt as treatment_ended_dt,
        stop.term_cd as treatment_reason_cd,
        case when died.only_in_dm then 'DEATH' else exit.meaning_cd end as exit_meaning_cd,
        case when died.only_in_dm then 'DEATH' else exit.term_cd end as reason_cd,
        case
            when died.only_in_dm then subjects.death_dt
            -- A partial date counts from its first day, unless the subject was still there later.
            when exit.first_dt is not null then greatest(exit.first_dt, least(exit.last_dt, greatest(subjects.start_dt, subjects.last_event_dt, subjects.death_dt)))
            when exit.meaning_cd is not null then subjects.death_dt
        end as exit_dt
    from begun as subjects
    left join lateral (
        select candidates.* from (
            select own.*, own.last_dt >= max(own.first_dt) over () as may_be_last
            from {{ own_milestones }}
                and (subjects.has_exit or subjects.has_stopped)
                and own.meaning_cd <> 'ENTRY'
                -- Who never began has no treatment to end.
                and (own.scope_cd = 'STUDY' or own.meaning_cd = 'DISCONTINUATION' and not (subjects.has_started or subjects.is_assigned))
                -- Leaving does not count if the subject then started, or completed an epoch.
                and case
                    when own.meaning_cd not in ('SCREEN_FAILURE', 'DISCONTINUATION') then true
                    when own.last_dt < subjects.went_on_dt then false
                    when own.meaning_cd = 'SCREEN_FAILURE' and own.first_dt is null then not (subjects.has_started and subjects.is_assigned)
                    when own.meaning_cd = 'SCREEN_FAILURE' then (own.first_dt < greatest(subjects.last_entry_dt, subjects.day_one_dt)) is not true
                    else (own.last_dt < subjects.start_dt and subjects.start_dt <= coalesce(subjects.effective_to_dt, 'infinity')) is not true
                end
        ) as candidates
        order by
            meaning_cd in ('DEATH', 'PLANNED_DEATH') desc, may_be_last desc nulls last, stage_cd is not distinct from 'FOLLOW_UP' desc,
            last_dt desc, meaning_cd desc, term_cd collate "C", first_dt desc
        limit 1
    ) as exit on true
    left join lateral (
        select own.first_dt, own.term_cd
        from {{ own_milestones }} and subjects.has_stopped and own.scope_cd = 'TREATMENT'
        order by own.last_dt desc nulls last, own.meaning_cd desc, own.term_cd collate "C", own.first_dt desc
        limit 1
    ) as stop on true
    cross join lateral (
        select
            subjects.has_died and coalesce(exit.meaning_cd, '') not in ('DEATH', 'PLANNED_DEATH', 'SCREEN_FAILURE') as only_in_dm
    ) as died
),

judged as (
    select
        *,
        case
            when has_failed or exit_meaning_cd = 'SCREEN_FAILURE' then 'FAILED'
            when exit_meaning_cd in ('COMPLETION', 'PLANNED_DEATH') then 'COMPLETED'
            when exit_meaning_cd is not null and (has_started or is_assigned) then 'DISCONTINUED'
            when exit_meaning_cd is not null then 'FAILED'
            when has_started or is_assigned and (has_stopped or not study_gives_starts) then 'ONGOING'
            else 'SCREENING'
        end as outcome_cd
    from ended
),

outcomes as (
    select
        *,
        least(first_dt, start_dt, first_event_dt, exit_dt) as screened_dt,
        outcome_cd not in ('FAILED', 'SCREENING') as is_enrolled,
        outcome_cd not in ('ONGOING', 'SCREENING') as has_ended,
        case when outcome_cd not in ('FAILED', 'SCREENING') then start_dt end as enrolled_dt,
        case when outcome_cd not in ('ONGOING', 'SCREENING') then coalesce(exit_dt, effective_to_dt) end as ended_dt
    from judged
)
{%- endmacro %}
