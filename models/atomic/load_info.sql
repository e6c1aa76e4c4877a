-- One row per delivery, and one per dbt run.
{{ wait_for(ref('tenant')) }}
with deliveries as (
    {{ with_status(work_or('deliveries', source('landing', 'delivery'))) }}
)

select
    load_info_sk,
    kind_cd,
    status_cd,
    tenant_sk,
    source_code_sk,
    source_cd,
    dataset_nm,
    study_id,
    file_nm,
    file_sha256,
    row_qty,
    as_of_ts,
    loaded_ts,
    loaded_by_nm,
    case when status_cd = 'withdrawn' then withdrawn_ts end as withdrawn_ts,
    case when status_cd = 'withdrawn' then withdrawn_by_nm end as withdrawn_by_nm,
    case when status_cd = 'withdrawn' then withdrawn_reason_txt end as withdrawn_reason_txt,
    null as invocation_id,
    null as product_version,
    reason_txt,
    sender_nm
from deliveries

union all

select
    load_info_sk,
    'run' as kind_cd,
    'run' as status_cd,
    null as tenant_sk,
    null as source_code_sk,
    null as source_cd,
    null as dataset_nm,
    null as study_id,
    null as file_nm,
    null as file_sha256,
    null as row_qty,
    null as as_of_ts,
    started_ts as loaded_ts,
    started_by_nm as loaded_by_nm,
    null as withdrawn_ts,
    null as withdrawn_by_nm,
    null as withdrawn_reason_txt,
    invocation_id,
    product_version,
    null as reason_txt,
    null as sender_nm
from {{ work_or('runs', source('ledger', 'run')) }}
where load_info_sk <= {{ horizon() }}

{{ load_info_scope(source('landing', 'delivery'), source('ledger', 'run')) }}
{{ index_on("coalesce(study_id, ''), tenant_sk, as_of_ts") }}
