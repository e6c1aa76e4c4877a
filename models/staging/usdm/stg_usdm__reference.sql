-- One row for each time that a design ties two parts of its schedule together. A pair may repeat,
-- and an end is NULL where the file points at nothing.
select
    designs.tenant_sk,
    designs.load_info_sk,
    designs.row_num,
    designs.study_id,
    refs.relationship_type_cd,
    refs.parent_activity_id,
    refs.child_activity_id,
    refs.seq,
    refs.attribute_nm,
    refs.target_id,
    refs.timing,
    refs.conditions
from {{ ref('stg_usdm__design') }} as designs
cross join lateral (
    with items as (
        select
            item.*,
            {{ json_text('item.body', 'id') }} as local_id,
            designs.activity_ids ->> {{ json_text('item.body', 'defaultConditionId') }} as next_id
        from {{ usdm_items('designs', 'item') }}
    ),

    -- With a join in its place, each step below would read all instances again.
    timelines as (
        select
            timeline_id,
            jsonb_object_agg(activity_id, next_id) as next_ids,
            count(*) as instance_qty
        from items
        where timeline_id is not null
        group by timeline_id
    ),

    -- The way through each timeline from its entry, when no decision turns aside. One with more
    -- steps than instances has gone round in a circle.
    walk as (
        select
            timelines.timeline_id,
            way.activity_id,
            min(way.step_num) as step_num
        from timelines
        inner join items on timelines.timeline_id = items.activity_id
        cross join
            lateral (
                with recursive steps as (
                    select
                        designs.activity_ids ->> {{ json_text('items.body', 'entryId') }}
                            as activity_id,
                        1 as step_num
                    union all
                    select
                        timelines.next_ids ->> steps.activity_id as activity_id,
                        steps.step_num + 1 as step_num
                    from steps
                    where steps.activity_id is not null and steps.step_num < timelines.instance_qty
                )

                select * from steps
            ) as way
        group by timelines.timeline_id, way.activity_id
    ),

    -- Where that way misses an instance, the file's order is the better guess.
    instances as (
        select
            items.timeline_id,
            items.local_id,
            items.activity_id,
            case
                when bool_and(walk.step_num is not null) over (partition by items.timeline_id)
                    then walk.step_num
                else items.seq
            end as seq
        from items
        left join walk
            on items.activity_id = walk.activity_id and items.timeline_id = walk.timeline_id
        where items.timeline_id is not null
    ),

    parts as (
        select
            timeline_id as parent_activity_id,
            activity_id as child_activity_id,
            seq,
            'instances' as attribute_nm,
            cast(null as text) as parent_id,
            local_id as child_id
        from instances
        union all
        select
            items.activity_id as parent_activity_id,
            designs.activity_ids ->> part.txt as child_activity_id,
            row_number() over (
                partition by items.activity_id order by attribute.seq, part.seq
            ) as seq,
            attribute.nm as attribute_nm,
            items.local_id as parent_id,
            part.txt as child_id
        from items
        cross join
            unnest(array['activityIds', 'childIds', 'timelineId'])
            with ordinality as attribute (nm, seq)
        cross join lateral {{ json_texts('items.body -> attribute.nm', '', 'part') }}
    ),

    -- The targets that have a condition come first, and the default is last.
    options as (
        select
            items.activity_id,
            assignment.seq,
            'conditionTargetId' as attribute_nm,
            {{ json_text('assignment.body', 'conditionTargetId') }} as target_id,
            {{ json_text('assignment.body', 'condition') }} as condition_txt
        from items
        cross join {{ json_objects('items.body', 'conditionAssignments', 'assignment') }}
        where items.type_cd = 'DECISION'
        union all
        select
            activity_id,
            null as seq,
            'defaultConditionId' as attribute_nm,
            {{ json_text('body', 'defaultConditionId') }} as target_id,
            null as condition_txt
        from items
        where type_cd = 'DECISION'
    ),

    timings as (
        select
            timing.seq,
            timing.body,
            {{ json_text('timing.body', 'relativeToScheduledInstanceId') }} as awaited_id,
            {{ json_text('timing.body', 'relativeFromScheduledInstanceId') }} as placed_id
        from {{ json_objects('designs.body', 'scheduleTimelines.timings', 'timing') }}
    ),

    conditions as materialized (
        select
            listed.result_id,
            listed.result_descr,
            array(select ids.txt from {{ json_texts('listed.body', 'contextIds', 'ids') }})
                as contexts,
            array(select ids.txt from {{ json_texts('listed.body', 'appliesToIds', 'ids') }})
                as targets
        from {{ usdm_conditions('designs', 'listed') }}
    )

    select
        'COMPOSITION' as relationship_type_cd,
        parts.parent_activity_id,
        parts.child_activity_id,
        parts.seq,
        parts.attribute_nm,
        parts.child_id as target_id,
        cast(null as jsonb) as timing,
        (
            select jsonb_object_agg(conditions.result_id, conditions.result_descr)
            from conditions
            where case
                when conditions.targets = '{}' then parts.child_id = any(conditions.contexts)
                else
                    parts.child_id = any(conditions.targets)
                    and (
                        conditions.contexts = '{}'
                        or conditions.contexts && array[parts.parent_id, parts.child_id]
                    )
            end
        ) as conditions
    from parts

    union all

    select
        'OPTION' as relationship_type_cd,
        options.activity_id as parent_activity_id,
        designs.activity_ids ->> options.target_id as child_activity_id,
        row_number() over (partition by options.activity_id order by min(options.seq)) as seq,
        min(options.attribute_nm) as attribute_nm,
        options.target_id,
        null as timing,
        -- A decision's condition has no name, so it is known by the link that it guards.
        nullif(jsonb_strip_nulls(jsonb_build_object(
            concat(options.activity_id, ' > ', designs.activity_ids ->> options.target_id),
            string_agg(options.condition_txt, ' or ' order by options.seq)
        )), '{}') as conditions
    from options
    where options.target_id is not null
    group by options.activity_id, options.target_id

    union all

    -- A timing that points at its own instance, or at no other, is an anchor.
    select
        'CONTINGENCY' as relationship_type_cd,
        designs.activity_ids ->> timings.awaited_id as parent_activity_id,
        designs.activity_ids ->> timings.placed_id as child_activity_id,
        timings.seq,
        'timings' as attribute_nm,
        timings.placed_id || ' relative to ' || timings.awaited_id as target_id,
        timings.body as timing,
        null as conditions
    from timings
    where timings.awaited_id <> timings.placed_id
) as refs
