-- One row per study that any input names, by itself or in the key of another thing.
{% set parts_of_a_study = [
    ref('study_protocol'),
    ref('study_site'),
    ref('arm'),
    ref('activity'),
    ref('defined_observation_result'),
    ref('study_subject'),
    ref('party_role'),
] %}
{{ recompute_by('study_id') }}
{{ index_on('study_id') }}

with study_ids as (
    select
        study_id,
        tenant_sk,
        load_info_sk
    from {{ changed_part(ref('int_study_stream'), 'study_id') }}
    {% for anchor in parts_of_a_study %}
        union all
        select
            study_id,
            tenant_sk,
            min(load_info_sk) as load_info_sk
        from {{ changed_part(anchor, 'study_id') }}
        group by study_id, tenant_sk
    {% endfor %}
),

named as (
    select
        *,
        {{ schemas().staging }}.study_key(tenant_sk, study_id) as study_sk
    from study_ids
),

{{ one_row_per_key(entity('study'), 'named') }}
