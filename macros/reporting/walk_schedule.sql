{#-
    The links come as arrays, in the order of siblings. Each activity that may start a tree comes as a link with no
    parent. A link back to an ancestor is listed and not followed. Activities that share children can have
    exponentially many paths, so the walk stops after 100,000 rows. Each row holds its whole path, so the walk also
    stops 100 levels below a root.
-#}
{% macro define_walk_schedule() -%}
{#- That model defines _graph_parts. -#}
{{ trialhouse.wait_for(ref('study_identity')) }}
{% call trialhouse.helper_function() %}
create or replace function {{ this.schema }}._walk_schedule(
    parent_ids text[], child_ids text[], nest_flags boolean[], child_arm_cds text[]
) returns table (link_num integer, link_nums integer[], arm_cds text[], is_cycle boolean)
language sql immutable parallel safe as $$
    with recursive links as (
        select *, min(num) over (partition by child_id) as child_num
        from unnest(parent_ids, child_ids, nest_flags, child_arm_cds)
        with ordinality as link (parent_id, child_id, nests, arm_cd, num)
    ),

    nesting as (
        select
            child,
            min(child collate "C") over (partition by child_part) as first_id,
            bool_or(parent_part <> child_part) over (partition by child_part) as is_entered
        from (
            select array_agg(parent_id), array_agg(child_id) from links where nests and parent_id is not null
        ) as edges (parents, children)
        cross join lateral {{ this.schema }}._graph_parts(edges.parents, edges.children)
    ),

    -- A root is part of nothing, or the first activity on a cycle that is part of nothing else.
    inner_activities as (
        select child as child_id from nesting where is_entered or child <> first_id
    ),

    walked as (
        select cast(num as integer) as num, array[cast(num as integer)] as nums, array[child_num] as ids,
            array[arm_cd] as arms, child_id, nests, false as is_cycle
        from links
        where parent_id is null and child_id not in (select child_id from inner_activities)
        union all
        select cast(links.num as integer), walked.nums || cast(links.num as integer), walked.ids || links.child_num,
            array_remove(walked.arms, links.arm_cd) || links.arm_cd, links.child_id, links.nests,
            links.nests and links.child_num = any(walked.ids)
        from walked inner join links on walked.child_id = links.parent_id
        where walked.nests and not walked.is_cycle and cardinality(walked.nums) <= 100
    )

    select num, nums, array_remove(arms, null), is_cycle from walked limit 100000
$$
{% endcall %}
{%- endmacro %}


{% macro wait_in_words(link) -%}
    {%- set minutes = 'abs(cast(' ~ link ~ '.pause_qty as bigint))' -%}
    concat_ws(
        ' ',
        case
            when {{ minutes }} = 0 then null
            {%- for unit, size in [('day', 1440), ('hour', 60), ('minute', 1)] %}
            when {{ minutes }} = {{ size }} then '1 {{ unit }}'
            when {{ minutes }} % {{ size }} = 0 then {{ minutes }} / {{ size }} || ' {{ unit }}s'
            {%- endfor %}
        end,
        case sign({{ link }}.pause_qty) when -1 then 'before' when 0 then 'at' else 'after' end,
        case when {{ link }}.completion_required_ind = 1 then 'the end of' end,
        {{ link }}.parent_activity_nm || coalesce(', if ' || {{ link }}.condition_txt, '')
    )
{%- endmacro %}
