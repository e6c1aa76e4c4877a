-- One row per tenant.
{{ wait_for_snapshots() }}
select
    tenant_sk,
    tenant_cd
from {{ source('ledger', 'tenant') }}
