-- One row per subject and delivery of DM, typed and renamed.
{% set staging = schemas().staging %}
with sent as (
    select
        *,
        {{ no_arm_reason('armcd', 'arm') }} as planned_reason_cd,
        {{ no_arm_reason('actarmcd', 'actarm') }} as actual_reason_cd,
        least(
            {{ staging }}.first_day(rficdtc),
            {{ staging }}.first_day(dmdtc),
            {{ staging }}.first_day(rfstdtc)
        ) as effective_from_dt,
        greatest(
            {{ staging }}.last_day(rfpendtc), {{ staging }}.last_day(rfendtc)
        ) as effective_to_dt
    from {{ landed(source('sdtm', 'dm')) }}
),

dm as (
    select
        *,
        'SCREEN FAILURE' in (planned_reason_cd, actual_reason_cd, upper(armnrs collate "C")) is true
            as is_screen_failure
    from sent
)

select
    tenant_sk,
    load_info_sk,
    study_id,
    usubjid as subject_id,
    {{ person_id() }} as biologic_entity_id,
    subjid as subject_num,
    siteid as site_id,
    country as country_cd,
    sex as sex_cd,
    race as race_cd,
    ethnic as ethnicity_cd,
    species as species_cd,
    {{ staging }}.to_dtc(brthdtc) as birth_dtc,
    {{ staging }}.to_dtc(dthdtc) as death_dtc,
    {{ staging }}.to_number(age) as age_qty,
    ageu as age_unit_cd,
    case when not is_screen_failure and planned_reason_cd is null then armcd end as arm_cd,
    case when not is_screen_failure and actual_reason_cd is null then actarmcd end as actual_arm_cd,
    cast(is_screen_failure as integer) as screen_failure_ind,
    {{ staging }}.to_dtc(rficdtc) as consent_dtc,
    {{ staging }}.to_dtc(dmdtc) as screening_dtc,
    {{ staging }}.to_dtc(rfstdtc) as reference_start_dtc,
    {{ staging }}.to_dtc(rfendtc) as reference_end_dtc,
    effective_from_dt,
    effective_to_dt,
    row_num,
    usubjid as key_txt,
    {{ problems(
        {
            'age': 'number', 'brthdtc': 'dtc', 'dthdtc': 'dtc', 'rficdtc': 'dtc', 'dmdtc': 'dtc',
            'rfstdtc': 'dtc', 'rfendtc': 'dtc', 'rfpendtc': 'dtc', 'dthfl': 'indicator',
        },
        period=['effective_from_dt', 'effective_to_dt'],
    ) }} as problems,
    {{ staging }}.to_dtc(rfpendtc) as participation_end_dtc,
    {{ staging }}.to_indicator(dthfl) as death_ind,
    agetxt as age_txt,
    coalesce(armnrs, planned_reason_cd, actual_reason_cd) as no_arm_reason_cd
from dm
