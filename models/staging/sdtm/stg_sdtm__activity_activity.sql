-- One row per link and delivery: path to step, step to element, and schedule to visit.
with steps as not materialized (
    select * from {{ ref('stg_sdtm__ta') }}
),

links as (
    select
        tenant_sk,
        load_info_sk,
        study_id,
        path_activity_id as parent_activity_id,
        step_activity_id as child_activity_id,
        'COMPOSITION' as relationship_type_cd,
        priority_seq
    from steps

    union all

    select
        tenant_sk,
        load_info_sk,
        study_id,
        step_activity_id as parent_activity_id,
        element_activity_id as child_activity_id,
        'DEFINITION' as relationship_type_cd,
        null as priority_seq
    from steps
    where element_activity_id is not null

    union all

    select
        tenant_sk,
        load_info_sk,
        study_id,
        'VISITS' as parent_activity_id,
        activity_id as child_activity_id,
        'COMPOSITION' as relationship_type_cd,
        priority_seq
    from {{ ref('stg_sdtm__tv') }}
)

select
    tenant_sk,
    load_info_sk,
    study_id,
    parent_activity_id,
    child_activity_id,
    relationship_type_cd,
    priority_seq,
    '(not applicable)' as result_id
from links
