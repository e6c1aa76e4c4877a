select
    tenant_sk,
    load_info_sk,
    study_id,
    '(not applicable)' as site_id,
    study_id as protocol_id,
    resource_id,
    relationship_type_cd
from {{ ref('stg_ctgov__support') }}
