-- One row per landed row of which `study_observation` holds only what a blinded role may read.
{% set deliveries, parts = source('landing', 'delivery'), source('dataset', 'part') %}
{% set blocks = source('dataset', 'block') %}
{% set layouts = ref('stg_dataset__layout') %}

with guarded_layouts as not materialized (
    select
        layout_sk,
        tenant_sk,
        dataset_nm
    from {{ layouts }}
    where blinded_nums <> '{}'
),

streams as (
    select
        deliveries.stream_sk,
        deliveries.tenant_sk,
        range_agg(parts.row_ids) as row_ids
    from ({{ deliveries_in_force(work_or('deliveries', deliveries)) }}) as deliveries
    inner join {{ work_or('parts', parts) }} as parts
        on {{ same(['load_info_sk', 'tenant_sk'], 'deliveries', 'parts') }}
    where (upper(deliveries.dataset_nm), deliveries.tenant_sk) in (
        select
            guarded_layouts.dataset_nm,
            guarded_layouts.tenant_sk
        from guarded_layouts
    )
    group by deliveries.stream_sk, deliveries.tenant_sk
),

guarded_blocks as (
    select blocks.* from {{ work_or('blocks', blocks) }} as blocks
    inner join guarded_layouts
        on {{ same(['layout_sk', 'tenant_sk'], 'blocks', 'guarded_layouts') }}
),

held as (
    {{ each_row_id('row_ids', ['stream_sk', 'tenant_sk'], 'streams') }}
)

select
    landed.stream_sk,
    landed.row_id,
    landed.tenant_sk,
    1 as blinded_ind,
    landed.study_id,
    landed.subject_id,
    landed.related_subject_id,
    landed.cell_txt
from ({{ rows_of_blocks('guarded_blocks') }}) as landed
inner join held on {{ same(['stream_sk', 'row_id', 'tenant_sk'], 'landed', 'held') }}

{{ blinded_cells_scope(deliveries, parts, blocks, layouts) }}
