-- One row per row of each dataset, as the source held it.
{% set dataset = ['tenant_sk', 'study_id', 'dataset_nm', 'stream_sk'] %}
{% set of_dataset = columns_from('newest', dataset) %}

with newest as not materialized (
    select
        {{ listed(dataset) }},
        (array_agg(load_info_sk order by as_of_ts desc))[1] as load_info_sk
    from {{ ref('dataset_part') }}
    where as_of_ts <= {{ as_of() }}
    group by {{ listed(dataset) }}
),

-- Grouped, so that PostgreSQL leaves this out for a query that asks for none of its columns.
places as (
    select
        {{ listed(dataset, 'newest') }},
        found.study_observation_sk,
        min(found.file_nm) as file_nm,
        min(found.row_num) as row_num,
        min(found.part_num) as part_num
    from newest
    -- A full join never runs as a nested loop.
    inner join lateral (  -- noqa: ST05
        select
            versions.study_observation_sk,
            sent.*
        from {{ blinded_rows(
            ref('study_observation'), of_dataset, ['study_observation_sk', 'row_id'], as_of()
        ) }} as versions
        full join (
            {{ rows_of_parts(blinded_rows(
                ref('dataset_part'),
                columns_from('newest', ['load_info_sk', 'tenant_sk']),
                ['file_nm', 'part_num', 'run_row_ids', 'run_row_nums', 'run_row_qtys'],
            ) ~ ' as parts', ['file_nm', 'part_num']) }}
        ) as sent on versions.row_id = sent.row_id
        {{ fence() }}
    ) as found on true
    group by {{ listed(dataset, 'newest') }}, found.study_observation_sk
)

select
    tenants.tenant_cd,
    observations.study_id,
    observations.dataset_nm,
    observations.subject_id,
    {{ cells_as_json(readable_cells()) }} as value_json,
    places.file_nm,
    cast(places.row_num as bigint) as row_num,
    places.part_num,
    newest.load_info_sk as delivery_num,
    observations.valid_from_ts,
    observations.study_observation_sk,
    observations.study_subject_sk,
    observations.tenant_sk
from {{ observations_with_cells(
    ref('study_observation'), ref('dataset_layout'), ref('study_observation_blinded')
) }}
inner join {{ ref('tenant') }} as tenants on observations.tenant_sk = tenants.tenant_sk
left join newest on {{ same(dataset, 'observations', 'newest') }}
left join places on {{ same(dataset + ['study_observation_sk'], 'observations', 'places') }}
where {{ valid_as_of('observations') }}
