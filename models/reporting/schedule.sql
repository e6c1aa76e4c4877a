-- One row per arm and place in its tree of activities, numbered in reading order.
with activities as not materialized (
    select
        activities.tenant_sk,
        activities.study_id,
        activities.activity_id,
        activities.activity_sk,
        activities.activity_dk,
        activities.arm_cd
    from {{ ref('activity_dimension') }} as activities
    where {{ valid_as_of('activities') }}
),

links as not materialized (
    select
        bridge.*,
        parents.activity_id as parent_activity_id,
        coalesce(parents.activity_nm, parents.activity_id) as parent_activity_nm,
        coalesce(results.result_descr, bridge.defined_criterion_group_descr) as condition_txt
    from {{ ref('activity_activity_bridge') }} as bridge
    inner join {{ ref('activity_dimension') }} as parents
        on bridge.parent_activity_dk = parents.activity_dk and bridge.tenant_sk = parents.tenant_sk
    left join {{ ref('defined_observation_result_detail') }} as results
        on
            {{ same(['defined_observation_result_sk', 'tenant_sk'], 'bridge', 'results') }}
            and {{ valid_as_of('results') }}
    where {{ valid_as_of('bridge') }}
),

-- Each way to reach an activity: by a link other than a wait, or as the top of a tree.
-- An activity with no link at all is in no schedule.
branches as (
    select
        activities.tenant_sk,
        activities.study_id,
        activities.activity_id,
        activities.activity_dk,
        left(activities.arm_cd, 1000) as arm_cd,
        ways.*,
        coalesce(ways.type_cd in ('COMPOSITION', 'DEFINITION'), true) as nests
    from activities
    cross join lateral (
        select
            links.parent_activity_id,
            cast(links.relationship_type_cd as text) as type_cd,
            links.priority_seq,
            links.pause_qty,
            links.defined_observation_result_sk as result_sk,
            links.defined_criterion_group_descr as criterion_txt
        from links
        where
            links.child_activity_sk = activities.activity_sk
            and links.tenant_sk = activities.tenant_sk
            and links.relationship_type_cd <> 'CONTINGENCY'
        union all
        select
            null as parent_activity_id,
            null as type_cd,
            null as priority_seq,
            null as pause_qty,
            null as result_sk,
            null as criterion_txt
        where exists (
            select 1 from links
            where
                activities.activity_sk in (links.parent_activity_sk, links.child_activity_sk)
                and links.tenant_sk = activities.tenant_sk
        )
    ) as ways
),

-- An array holds 1 GB at most, and many links can share one long text. So these hold no long text.
{% set in_order -%}
    order by priority_seq, activity_id collate "C", parent_activity_id collate "C", type_cd collate "C"
{%- endset %}
graphs as (
    select
        tenant_sk,
        study_id,
        array_agg(parent_activity_id {{ in_order }}) as parent_activity_id_list,
        array_agg(activity_id {{ in_order }}) as activity_id_list,
        array_agg(activity_dk {{ in_order }}) as activity_dk_list,
        array_agg(arm_cd {{ in_order }}) as arm_cd_list,
        array_agg(type_cd {{ in_order }}) as type_cd_list,
        array_agg(pause_qty {{ in_order }}) as pause_qty_list,
        array_agg(result_sk {{ in_order }}) as result_sk_list,
        array_agg(criterion_txt {{ in_order }}) as criterion_txt_list,
        array_agg(nests {{ in_order }}) as nests_list
    from branches
    group by tenant_sk, study_id
),

-- Every arm that the study or an activity names. A study with none has one schedule.
places as (
    select
        graphs.tenant_sk,
        graphs.study_id,
        arms.arm_cd,
        arms.arm_nm,
        walked.link_nums,
        walked.is_cycle,
        graphs.parent_activity_id_list[walked.link_num] as parent_activity_id,
        graphs.activity_dk_list[walked.link_num] as activity_dk,
        graphs.type_cd_list[walked.link_num] as relationship_type_cd,
        graphs.pause_qty_list[walked.link_num] as pause_qty,
        graphs.result_sk_list[walked.link_num] as defined_observation_result_sk,
        graphs.criterion_txt_list[walked.link_num] as criterion_txt
    from graphs
    left join lateral (
        select
            coalesce(described.arm_cd, named.arm_cd) as arm_cd,
            max(described.arm_nm) as arm_nm
        from (
            select
                arms.arm_cd,
                arms.arm_nm
            from {{ ref('arm_dimension') }} as arms
            where
                {{ same(['study_id', 'tenant_sk'], 'graphs', 'arms') }}
                and {{ valid_as_of('arms') }}
        ) as described
        full join unnest(array_remove(graphs.arm_cd_list, null)) as named (arm_cd)
            on described.arm_cd = named.arm_cd
        group by coalesce(described.arm_cd, named.arm_cd)
    ) as arms on true
    cross join
        lateral {{ this.schema }}._walk_schedule(
            graphs.parent_activity_id_list, graphs.activity_id_list,
            graphs.nests_list, graphs.arm_cd_list
        ) as walked
    where arms.arm_cd = all(walked.arm_cds)
)

{{ define_walk_schedule() }}

select
    tenants.tenant_cd,
    places.study_id,
    places.arm_cd,
    places.arm_nm,
    row_number() over (
        partition by places.tenant_sk, tenants.tenant_cd, places.study_id, places.arm_cd
        order by places.link_nums
    ) as order_seq,
    cardinality(places.link_nums) - 1 as depth_qty,
    places.parent_activity_id,
    places.relationship_type_cd,
    activities.activity_id,
    activities.activity_nm,
    activities.type_cd,
    activities.epoch_nm,
    activities.encounter_nm,
    activities.study_day_qty,
    activities.duration_txt,
    activities.window_lower_txt,
    activities.window_upper_txt,
    activities.start_rule_txt,
    activities.end_rule_txt,
    waits.awaited_activity_id,
    coalesce(waits.pause_qty, places.pause_qty) as pause_qty,
    waits.wait_txt,
    coalesce(results.result_descr, places.criterion_txt) as condition_txt,
    cast(places.is_cycle as integer) as cycle_ind
from places
inner join {{ ref('tenant') }} as tenants on places.tenant_sk = tenants.tenant_sk
inner join {{ ref('activity_dimension') }} as activities
    on {{ same(['activity_dk', 'tenant_sk'], 'places', 'activities') }}
left join {{ ref('defined_observation_result_detail') }} as results
    on
        {{ same(['defined_observation_result_sk', 'tenant_sk'], 'places', 'results') }}
        and {{ valid_as_of('results') }}
{% set awaited = bytewise('links.parent_activity_id') %}
cross join lateral (
    select
        (array_agg(links.parent_activity_id order by {{ awaited }}))[1] as awaited_activity_id,
        (array_agg(links.pause_qty order by {{ awaited }}))[1] as pause_qty,
        string_agg(left({{ wait_in_words('links') }}, 1000), '; ' order by {{ awaited }})
            as wait_txt
    from links
    where
        links.child_activity_sk = activities.activity_sk
        and links.tenant_sk = activities.tenant_sk
        and links.relationship_type_cd = 'CONTINGENCY'
) as waits
