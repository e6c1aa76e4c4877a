-- One row per study that any input names, by itself, in the key of another thing or in a dataset.
{{ recompute_by('study_id') }}
{{ index_on('study_id') }}

with study_ids as (
    {% for e in entities() %}
        {% for column in study_columns(e) %}
            select
                {{ column }} as study_id,
                tenant_sk,
                load_info_sk
            from {{ changed_part(stream_of(e), column) }}
            union all
        {% endfor %}
    {% endfor %}
    {% for e in things() if 'study_id' in e.key and e.name != 'study' and not e.names %}
        select
            study_id,
            tenant_sk,
            min(load_info_sk) as load_info_sk
        from {{ changed_part(ref(e.thing), 'study_id') }}
        group by study_id, tenant_sk
        {{ 'union all' if not loop.last }}
    {% endfor %}
    {% if has_datasets() %}
        union all
        select
            study_id,
            tenant_sk,
            load_info_sk
        from {{ work_or('parts', ref('dataset_part')) }}
        where study_id is not null and empty_ind = 0
    {% endif %}
),

named as (
    select
        *,
        {{ schemas().staging }}.study_key(tenant_sk, study_id) as study_sk
    from study_ids
),

{{ one_row_per_key(entity('study'), 'named') }}

{{ studies_with_other_first_part(ref('dataset_part')) if has_datasets() }}
