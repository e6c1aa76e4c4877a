-- One row per row of each dataset, with the supplemental qualifiers that point at it.
{% set tables = {
    'observations': ref('study_observation'),
    'layouts': ref('dataset_layout'),
    'blinded': ref('study_observation_blinded'),
} %}
{% set record = ['tenant_cd', 'study_id', 'dataset_nm', 'subject_id', 'study_observation_sk'] %}

with datasets as (
    {{ delivered_datasets(ref('dataset_part'), ref('tenant')) }}
),

attached as (
    select
        datasets.tenant_cd,
        datasets.study_id,
        datasets.dataset_nm,
        found.subject_id,
        found.study_observation_sk,
        found.qualifier_json
    from datasets
    cross join lateral ({{ qualifiers_by_record(tables) }}) as found  -- noqa: ST05
),

-- A union and a window, since a join that PostgreSQL takes to be small would run as a nested loop.
together as (
    select
        {{ listed(record) }},
        value_json,
        file_nm,
        row_num,
        part_num,
        delivery_num,
        valid_from_ts,
        study_subject_sk,
        tenant_sk,
        null as qualifier_json
    from {{ ref('dataset_row') }}({{ argument('as_of') }})

    union all

    select
        {{ listed(record) }},
        null as value_json,
        null as file_nm,
        null as row_num,
        null as part_num,
        null as delivery_num,
        null as valid_from_ts,
        null as study_subject_sk,
        null as tenant_sk,
        qualifier_json
    from attached
),

qualified as (
    select
        *,
        lead(qualifier_json, 1, '{}') over (
            partition by {{ listed(record) }} order by tenant_sk
        ) as found_json
    from together
)

select
    tenant_cd,
    study_id,
    dataset_nm,
    subject_id,
    value_json,
    file_nm,
    row_num,
    part_num,
    delivery_num,
    valid_from_ts,
    study_observation_sk,
    study_subject_sk,
    tenant_sk,
    found_json as qualifier_json
from qualified
where tenant_sk is not null
