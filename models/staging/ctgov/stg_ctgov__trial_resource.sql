select
    tenant_sk,
    load_info_sk,
    resource_id,
    resource_nm,
    type_cd
from {{ ref('stg_ctgov__support') }}
