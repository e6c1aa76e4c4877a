-- One row per subject and delivery of DM, typed and renamed.
{% set staging = schemas().staging %}
with dm as (
    select
        *,
        -- SDTM 3.2 and earlier say so in the arm itself, later versions in ARMNRS.
        coalesce(
            upper(armcd) = 'SCRNFAIL'
            or upper(arm) = 'SCREEN FAILURE'
            or upper(armnrs) = 'SCREEN FAILURE',
            false
        ) as is_screen_failure,
        least(
            {{ staging }}.first_day(rficdtc),
            {{ staging }}.first_day(dmdtc),
            {{ staging }}.first_day(rfstdtc)
        ) as effective_from_dt,
        greatest(
            {{ staging }}.last_day(rfpendtc), {{ staging }}.last_day(rfendtc)
        ) as effective_to_dt
    from {{ landed(source('sdtm', 'dm')) }}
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
    case when not is_screen_failure then armcd end as arm_cd,
    case when not is_screen_failure then actarmcd end as actual_arm_cd,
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
            'rfstdtc': 'dtc', 'rfendtc': 'dtc', 'rfpendtc': 'dtc',
        },
        period=['effective_from_dt', 'effective_to_dt'],
    ) }} as problems
from dm
