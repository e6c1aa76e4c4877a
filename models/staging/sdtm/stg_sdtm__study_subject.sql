-- One row per subject and delivery: the individuals of DM, and the pools of POOLDEF.
select
    tenant_sk,
    load_info_sk,
    study_id,
    subject_id,
    subject_num,
    'INDIVIDUAL' as type_cd,
    site_id,
    arm_cd,
    actual_arm_cd,
    age_qty,
    age_unit_cd,
    screen_failure_ind,
    consent_dtc,
    screening_dtc,
    reference_start_dtc,
    reference_end_dtc,
    effective_from_dt,
    effective_to_dt,
    participation_end_dtc,
    death_ind,
    death_dtc,
    age_txt,
    no_arm_reason_cd,
    row_num
from {{ ref('stg_sdtm__dm') }}

union all

select
    tenant_sk,
    load_info_sk,
    study_id,
    'POOL:' || poolid as subject_id,
    null as subject_num,
    'POOL' as type_cd,
    null as site_id,
    null as arm_cd,
    null as actual_arm_cd,
    null as age_qty,
    null as age_unit_cd,
    null as screen_failure_ind,
    null as consent_dtc,
    null as screening_dtc,
    null as reference_start_dtc,
    null as reference_end_dtc,
    null as effective_from_dt,
    null as effective_to_dt,
    null as participation_end_dtc,
    null as death_ind,
    null as death_dtc,
    null as age_txt,
    null as no_arm_reason_cd,
    null as row_num
from {{ landed(source('sdtm', 'pooldef')) }}
group by tenant_sk, load_info_sk, study_id, poolid
