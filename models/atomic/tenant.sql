-- One row per tenant. Every public table is built after this one, and so after all snapshots.
select
    tenant_sk,
    tenant_cd
from {{ source('ledger', 'tenant') }}
{{ and_previewed_tenants() }}

{{ wait_for_snapshots() }}
