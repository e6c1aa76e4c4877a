-- One row per arm and delivery of TA.
select
    tenant_sk,
    load_info_sk,
    study_id,
    arm_cd,
    arm_nm
from {{ ref('stg_sdtm__ta') }}
where priority_seq = 1
