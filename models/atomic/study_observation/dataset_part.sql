-- One row per file of a dataset's delivery that is in force.
{{ wait_for(ref('tenant')) }}
with deliveries as (
    {{ deliveries_in_force(work_or('deliveries', source('landing', 'delivery'))) }}
),

parts as (
    select * from {{ source('dataset', 'part') }} {{ only_deliveries_in_scope() }}
),

safe as (
    select name_txt from ({{ safe_names() }}) as listed
    where kind_cd = 'DATASET'
)

select
    parts.load_info_sk,
    parts.part_num,
    deliveries.stream_sk,
    deliveries.study_id,
    {{ dataset_of('deliveries') }} as dataset_nm,
    deliveries.as_of_ts,
    parts.file_nm,
    parts.file_sha256,
    parts.variable_nms,
    parts.row_offset_qty,
    parts.run_row_ids,
    parts.run_row_nums,
    parts.run_row_qtys,
    parts.tenant_sk,
    coalesce(deliveries.local_id_ind, 0) as local_id_ind,
    cast(parts.end_row_id = 1 as integer) as empty_ind,
    case
        when upper({{ bytewise('deliveries.dataset_nm') }}) in (select safe.name_txt from safe)
            then deliveries.row_qty
    end as safe_row_qty,
    -- Files may be split by arm or by subject, so a blinded role sees one of each shape.
    cast(row_number() over (
        partition by parts.load_info_sk, parts.tenant_sk, parts.variable_nms
        order by parts.end_row_id = 1, parts.part_num
    ) > 1 as integer) as blinded_ind
from parts
inner join deliveries on {{ same(['load_info_sk', 'tenant_sk'], 'parts', 'deliveries') }}

{{ delivery_scope(source('landing', 'delivery')) }}
{{ recompute_by('load_info_sk') }}
{{ index_on('study_id, tenant_sk, dataset_nm, as_of_ts') }}
