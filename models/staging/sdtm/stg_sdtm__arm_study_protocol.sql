-- One row per arm and delivery of TA. SDTM knows one protocol per study, under the study's id.
select
    tenant_sk,
    load_info_sk,
    study_id,
    arm_cd,
    study_id as protocol_id,
    'PROTOCOL_ARM' as relationship_type_cd
from {{ ref('stg_sdtm__arm') }}
