-- One row per version of which `study_observation` holds only what a blinded role may read.
{% set observations, blocks = ref('study_observation'), source('dataset', 'block') %}
{% set layouts = ref('stg_dataset__layout') %}

with guarded_layouts as not materialized (
    select
        layout_sk,
        tenant_sk
    from {{ layouts }}
    where blinded_nums <> '{}'
),

guarded_blocks as (
    select blocks.* from {{ work_or('blocks', blocks) }} as blocks
    inner join guarded_layouts
        on {{ same(['layout_sk', 'tenant_sk'], 'blocks', 'guarded_layouts') }}
),

landed as (
    {{ rows_of_blocks('guarded_blocks') }}
)

select
    observations.study_observation_sk,
    observations.valid_from_ts,
    observations.stream_sk,
    observations.row_id,
    observations.tenant_sk,
    1 as blinded_ind,
    landed.study_id,
    landed.subject_id,
    landed.related_subject_id,
    landed.cell_txt
from {{ work_or('observations', observations) }} as observations
inner join guarded_layouts
    on {{ same(['layout_sk', 'tenant_sk'], 'observations', 'guarded_layouts') }}
inner join landed on {{ same(['stream_sk', 'row_id', 'tenant_sk'], 'observations', 'landed') }}

{{ blinded_cells_scope(observations, blocks, layouts) }}
