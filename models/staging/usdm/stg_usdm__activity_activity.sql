select
    tenant_sk,
    load_info_sk,
    study_id,
    parent_activity_id,
    child_activity_id,
    relationship_type_cd,
    priority_seq,
    pause_qty,
    completion_required_ind,
    left(result_descr, 250) as defined_criterion_group_descr,
    coalesce(result_id, '(not applicable)') as result_id
from {{ ref('stg_usdm__link') }}
where is_kept
