-- One row per subject, with its first dose and its death. docs/safety.md has the rules.
-- Each source's statements are stacked and then grouped. Joined instead, they could get a plan
-- that reads one source again for each row of another.
{% set subject = ['tenant_cd', 'tenant_sk', 'study_id', 'subject_id'] %}

with facts as not materialized (
    select * from {{ ref('study_observation_fact') }} as facts
    where {{ valid_as_of('facts') }} and facts.subject_id not like 'POOL:%'
),

statements as (
    select
        subjects.tenant_sk,
        subjects.study_id,
        subjects.subject_id,
        said.source_cd,
        said.dtc
    from {{ ref('study_subject_dimension') }} as subjects
    cross join
        lateral (
            values
            ('NAMED', null, subjects.inferred_ind = 1 and subjects.subject_id not like 'POOL:%'),
            ('RFSTDTC', subjects.reference_start_dtc, false),
            ('DM DEATH', subjects.death_dtc, subjects.death_ind = 1)
        ) as said (source_cd, dtc, needs_no_date)
    where {{ valid_as_of('subjects') }} and (said.dtc is not null or said.needs_no_date)

    union all

    select
        dm.tenant_sk,
        dm.study_id,
        dm.subject_id,
        case when dm.value_json ? 'RFXSTDTC' then 'RFXSTDTC' else 'NOT TREATED' end as source_cd,
        dm.value_json ->> 'RFXSTDTC' as dtc
    from {{ ref('dataset_row') }}({{ argument('as_of') }}) as dm
    where
        dm.dataset_nm = 'DM' and dm.subject_id is not null
        and (dm.value_json ? 'RFXSTDTC' or concat_ws(
            ' ', dm.value_json ->> 'ACTARMCD', dm.value_json ->> 'ACTARM',
            dm.value_json ->> 'ARMNRS'
        ) collate "C" ~* '\m(NOTTRT|NOT TREATED)\M')

    union all

    select
        tenant_sk,
        study_id,
        subject_id,
        case when occurred_ind = 1 then 'EX' else 'NOT TREATED' end as source_cd,
        stated_start_dtc as dtc
    from facts
    where dataset_nm = 'EX'

    union all

    select
        facts.tenant_sk,
        facts.study_id,
        facts.subject_id,
        case when facts.end_dtc is null then 'AE DYING' else 'AE DEATH' end as source_cd,
        coalesce(facts.end_dtc, facts.stated_start_dtc) as dtc
    from facts
    where facts.dataset_nm = 'AE' and facts.occurred_ind <> 0 and {{ is_fatal('facts') }}

    union all

    select
        meanings.tenant_sk,
        meanings.study_id,
        subjects.subject_id,
        'DS DEATH' as source_cd,
        to_char(meanings.first_dt, 'YYYY-MM-DD') as dtc
    from {{ ref('milestone_meaning') }} as meanings
    inner join {{ ref('study_subject') }} as subjects
        on {{ same(['study_subject_sk', 'tenant_sk'], 'meanings', 'subjects') }}
    where {{ valid_as_of('meanings') }} and meanings.meaning_cd = 'DEATH'
),

stacked as (
    select
        {{ listed(subject + ['site_id', 'arm_cd', 'actual_arm_cd', 'status_cd', 'screened_dt']) }},
        ended_dt,
        null as source_cd,
        null as dtc
    from {{ ref('subject_status') }}({{ argument('as_of') }})

    union all

    select
        tenants.tenant_cd,
        {{ listed(subject[1:], 'statements') }},
        null as site_id,
        null as arm_cd,
        null as actual_arm_cd,
        null as status_cd,
        null as screened_dt,
        null as ended_dt,
        statements.source_cd,
        {{ known_part('statements.dtc') }} as dtc
    from statements
    inner join {{ ref('tenant') }} as tenants on statements.tenant_sk = tenants.tenant_sk
),

gathered as (
    select
        {{ listed(subject) }},
        min(site_id) as site_id,
        min(arm_cd) as arm_cd,
        min(actual_arm_cd) as actual_arm_cd,
        min(status_cd) as status_cd,
        min(screened_dt) as screened_dt,
        min(ended_dt) as ended_dt,
        min(dtc) filter (where source_cd = 'RFXSTDTC') as dm_dose_dtc,
        min(dtc) filter (where source_cd = 'EX') as ex_dose_dtc,
        min(dtc) filter (where source_cd = 'RFSTDTC') as reference_start_dtc,
        min(dtc) filter (where source_cd = 'DM DEATH') as dm_death_dtc,
        min(dtc) filter (where source_cd = 'DS DEATH') as ds_death_dtc,
        max(dtc) filter (where source_cd = 'AE DEATH') as ae_death_dtc,
        max(dtc) filter (where source_cd = 'AE DYING') as fatal_start_dtc,
        count(*) filter (where source_cd = 'EX') > 0 as has_exposure,
        count(*) filter (where source_cd = 'NOT TREATED') > 0 as is_untreated,
        string_agg(distinct left(source_cd, 2), ', ' order by left(source_cd, 2))
        filter (where source_cd in ('DM DEATH', 'DS DEATH', 'AE DEATH', 'AE DYING'))
            as death_source_txt
    from stacked
    group by {{ listed(subject) }}
),

judged as (
    select
        *,
        case
            when dm_dose_dtc is not null then 'RFXSTDTC'
            when has_exposure then 'EX'
            when reference_start_dtc is not null and status_cd <> 'FAILED' and not is_untreated
                then 'RFSTDTC'
        end as dose_source_cd,
        coalesce(dm_dose_dtc, ex_dose_dtc, reference_start_dtc) as first_dose_dtc,
        -- A whole date is worth more than a better source's partial one.
        case
            when length(dm_death_dtc) >= 10 then dm_death_dtc
            else coalesce(greatest(dm_death_dtc, ds_death_dtc), ae_death_dtc)
        end as death_dtc
    from gathered
),

-- What has no date counts from the last day that is known before it, or else always.
cut as (
    select
        *,
        dose_source_cd is not null and coalesce(
            {{ first_day_of('first_dose_dtc') }}, screened_dt, '-infinity'
        ) <= {{ cut_date() }} as was_dosed,
        death_source_txt is not null and coalesce(
            {{ first_day_of('death_dtc') }},
            greatest({{ first_day_of('fatal_start_dtc') }}, ended_dt, screened_dt),
            '-infinity'
        ) <= {{ cut_date() }} as had_died
    from judged
)

select
    tenant_cd,
    study_id,
    subject_id,
    site_id,
    arm_cd,
    actual_arm_cd,
    cast(was_dosed as integer) as dosed_ind,
    case when was_dosed then first_dose_dtc end collate "default" as first_dose_dtc,
    dose_source_cd,
    reference_start_dtc collate "default" as reference_start_dtc,
    cast(had_died as integer) as death_ind,
    case when had_died then {{ first_day_of('death_dtc') }} end as death_dt,
    case when had_died then death_source_txt end as death_source_txt,
    cast(status_cd is null as integer) as inferred_ind,
    tenant_sk
from cut
