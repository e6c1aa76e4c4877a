select
    tenant_sk,
    load_info_sk,
    study_id,
    arm_cd,
    study_id as protocol_id,
    'PROTOCOL_ARM' as relationship_type_cd
from {{ ref('stg_usdm__arm') }}
