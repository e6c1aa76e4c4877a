-- One row per activity that the COMPOSITION links now make a part of itself.
with studies as (
    select
        tenant_sk,
        study_id,
        max(load_info_sk) as load_info_sk,
        array_agg(parent_activity_id) as parents,
        array_agg(child_activity_id) as children
    from {{ changed_part(ref('int_activity_activity_stream'), 'study_id') }}
    where relationship_type_cd = 'COMPOSITION' and valid_to_ts is null
    group by tenant_sk, study_id
),

found as (
    select
        tenant_sk,
        study_id,
        load_info_sk,
        'COMPOSITION_CYCLE' as kind_cd,
        'activity_activity' as entity_nm,
        {{ schemas().staging }}.nodes_on_cycles(parents, children) as key_txt
    from studies
)

{{ as_findings(['kind_cd', 'entity_nm', 'study_id', 'key_txt', 'load_info_sk'], scope='study_id') }}
