-- One row per tenant and code that the seeds lack.
with found as (
    select
        tenant_sk,
        load_info_sk,
        'UNKNOWN_CODE' as kind_cd,
        'code' as entity_nm,
        cd as value_txt,
        domain_cd || '_cd' as column_nm
    from {{ ref('int_unknown_code') }}
)

{{ as_findings(['kind_cd', 'entity_nm', 'column_nm', 'value_txt', 'load_info_sk'], scope=none) }}
