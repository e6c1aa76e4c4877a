-- One row per period in which a link, the parent's version and the child's version all hold.
{{ recompute_as_bridge('activity_activity') }}

with links as (
    select * from {{ ref('activity_activity') }}
),

parents as (
    select * from {{ ref('activity_dimension') }}
),

children as (
    select * from {{ ref('activity_dimension') }}
),

codes as not materialized (
    select * from {{ ref('code') }}
),

-- An Sk names a thing, and a Dk one version of it. So the link meets each version of each end
-- that held while it did. The row lasts from the latest start to the earliest end; `least` passes
-- over NULL, so it is open only if all are.
periods as (
    select
        links.*,
        parents.activity_dk as parent_activity_dk,
        children.activity_dk as child_activity_dk,
        greatest(links.valid_from_ts, parents.valid_from_ts, children.valid_from_ts) as from_ts,
        least(links.valid_to_ts, parents.valid_to_ts, children.valid_to_ts) as to_ts
    from links
    inner join parents
        on
            links.parent_activity_sk = parents.activity_sk
            and links.tenant_sk = parents.tenant_sk
            and {{ overlap('links', 'parents') }}
    inner join children
        on
            links.child_activity_sk = children.activity_sk
            and links.tenant_sk = children.tenant_sk
            and {{ overlap('links', 'parents', 'children') }}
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
    -- The dimensions cover all of a link's time, so its last row is the one that ends with it.
    cast(
        periods.current_ind = 1 and periods.to_ts is not distinct from periods.valid_to_ts
        as integer
    ) as current_ind,
    periods.effective_from_dt,
    periods.effective_to_dt,
    periods.from_ts as valid_from_ts,
    periods.to_ts as valid_to_ts,
    periods.load_info_sk as awm_load_info_sk,
    {{ this_run() }} as dwm_load_info_sk,
    periods.source_code_sk,
    periods.tenant_sk
from periods
inner join codes on periods.relationship_type_code_sk = codes.code_sk
left join codes as checkpoints on periods.checkpoint_code_sk = checkpoints.code_sk
left join codes as joins on periods.join_code_sk = joins.code_sk
