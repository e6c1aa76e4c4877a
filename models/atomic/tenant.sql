-- One row per tenant.
select
    tenant_sk,
    tenant_cd
from {{ source('ledger', 'tenant') }}

{{ wait_for_snapshots() }}
