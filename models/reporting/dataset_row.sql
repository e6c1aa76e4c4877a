-- One row per row of each dataset, as the source held it.
with parts as (
    select
        *,
        as_of_ts = max(as_of_ts) over (partition by tenant_sk, study_id, dataset_nm, stream_sk)
            as is_newest
    from {{ ref('dataset_part') }}
    where as_of_ts <= {{ as_of() }}
),

-- Grouped, so that PostgreSQL leaves this out for a query that asks for none of its columns.
{% set place = ['tenant_sk', 'study_id', 'dataset_nm', 'stream_sk'] %}
places as (
    select
        {{ listed(place) }},
        row_id,
        min(file_nm) as file_nm,
        min(row_num) as row_num,
        min(part_num) as part_num,
        min(load_info_sk) as load_info_sk
    from (
        {{ rows_of_parts(
            'parts where is_newest', place + ['file_nm', 'part_num', 'load_info_sk']
        ) }}
    ) as sent
    group by {{ listed(place) }}, row_id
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
    places.load_info_sk as delivery_num,
    observations.valid_from_ts,
    observations.study_observation_sk,
    observations.study_subject_sk,
    observations.tenant_sk
from {{ observations_with_cells(
    ref('study_observation'), ref('dataset_layout'), ref('study_observation_blinded')
) }}
inner join {{ ref('tenant') }} as tenants on observations.tenant_sk = tenants.tenant_sk
left join places on {{ same(place + ['row_id'], 'observations', 'places') }}
where {{ valid_as_of('observations') }}

{{ define_backlog() }}
