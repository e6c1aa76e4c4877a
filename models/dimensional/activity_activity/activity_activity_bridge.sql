-- One row per period in which a link, the parent's version and the child's version all hold.
with periods as (
    {{ overlap_with_dimensions(
        'activity_activity',
        link=ref('activity_activity'),
        dimensions={
            'parent_activity': ref('activity_dimension'),
            'child_activity': ref('activity_dimension'),
        },
        codes=ref('code'),
    ) }}
),

codes as not materialized (
    select
        code_sk,
        cd,
        descr
    from {{ ref('code') }}
)

select
    periods.parent_activity_dk,
    periods.child_activity_dk,
    periods.parent_activity_sk,
    periods.child_activity_sk,
    periods.relationship_type_code_sk,
    codes.cd as relationship_type_cd,
    codes.descr as relationship_type_code_descr,
    periods.defined_observation_result_sk,
    periods.checkpoint_code_sk,
    checkpoints.cd as checkpoint_cd,
    checkpoints.descr as checkpoint_code_descr,
    periods.completion_required_ind,
    periods.defined_criterion_group_descr,
    periods.join_code_sk,
    joins.cd as join_cd,
    joins.descr as join_code_descr,
    periods.pause_qty,
    periods.priority_seq,
    periods.current_ind,
    {{ bookkeeping_columns('periods') }}
from periods
inner join codes on periods.relationship_type_code_sk = codes.code_sk
left join codes as checkpoints on periods.checkpoint_code_sk = checkpoints.code_sk
left join codes as joins on periods.join_code_sk = joins.code_sk
