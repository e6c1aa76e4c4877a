-- One row per delivery and study design, with the keys of all that its schedule holds.
--
-- An id such as `Activity_1` shifts between exports, so a key is made of class, timeline and name.
-- A repeated name is numbered, in the order of the designs' names and then of the file.
select
    versions.tenant_sk,
    versions.load_info_sk,
    versions.row_num,
    versions.study_id,
    keyed.body,
    keyed.items,
    keyed.activity_ids,
    keyed.conditions,
    keyed.rule_texts,
    keyed.epochs,
    keyed.encounters,
    keyed.windows
from {{ ref('stg_usdm__version') }} as versions
cross join lateral (  -- noqa: ST05
    with designs as (
        select
            design.body,
            row_number() over (
                order by {{ bytewise(usdm_name('design.body')) }}, design.seq
            ) as design_num
        from {{ json_objects('versions.body', 'studyDesigns', 'design') }}
    ),

    timelines as (
        select
            designs.design_num,
            timeline.seq,
            timeline.body,
            {{ numbered('named.txt', 'designs.design_num, timeline.seq') }} as timeline_nm
        from designs
        cross join {{ json_objects('designs.body', 'scheduleTimelines', 'timeline') }}
        cross join {{ usdm_name('timeline.body') }} as named (txt)
    ),

    instances as (
        select
            timelines.design_num,
            instance.seq,
            instance.body,
            case
                when
                    instance.body ->> 'instanceType' = 'ScheduledDecisionInstance'
                    or instance.body @? '$.conditionAssignments.conditionTargetId' then 'DECISION'
                else 'INSTANCE'
            end as type_cd,
            timelines.timeline_nm
        from timelines
        cross join {{ json_objects('timelines.body', 'instances', 'instance') }}
    ),

    members as (
        select
            design_num,
            seq,
            body,
            type_cd,
            timeline_nm,
            type_cd || ':' || timeline_nm || '/' || {{ usdm_name('body') }} as key_txt
        from instances
        union all
        select
            designs.design_num,
            activity.seq,
            activity.body,
            'ACTIVITY' as type_cd,
            null as timeline_nm,
            'ACTIVITY:' || {{ usdm_name('activity.body') }} as key_txt
        from designs
        cross join {{ json_objects('designs.body', 'activities', 'activity') }}
    ),

    items as (
        select
            design_num,
            seq,
            body - 'instances' - 'timings' as body,
            'TIMELINE' as type_cd,
            null as timeline_id,
            'TIMELINE:' || timeline_nm as activity_id
        from timelines
        union all
        select
            design_num,
            seq,
            body,
            type_cd,
            'TIMELINE:' || timeline_nm as timeline_id,
            {{ numbered('key_txt', 'design_num, timeline_nm collate "C", seq') }} as activity_id
        from members
    ),

    -- USDM 4 keeps conditions in the version, for all designs. USDM 3 keeps them in each design.
    listed_conditions as (
        select
            0 as design_num,
            shared.seq,
            shared.body
        from {{ json_objects('versions.body', 'conditions', 'shared') }}
        union all
        select
            designs.design_num,
            own.seq,
            own.body
        from designs
        cross join {{ json_objects('designs.body', 'conditions', 'own') }}
    ),

    conditions as (
        select
            listed.design_num,
            listed.body,
            'CONDITION:' || {{ numbered('named.txt', 'listed.design_num, listed.seq') }}
                as result_id,
            coalesce(
                {{ usdm_text('listed.body', 'versions.body') }},
                {{ usdm_description('listed.body') }}
            ) as result_descr
        from listed_conditions as listed
        cross join {{ usdm_name('listed.body') }} as named (txt)
    )

    select
        designs.body,
        own_items.items,
        own_items.activity_ids,
        own_conditions.conditions,
        -- The text of each encounter's rule, by the rule itself.
        (
            select
                jsonb_object_agg(
                    md5(cast(rule.body as text)), {{ usdm_text('rule.body', 'versions.body') }}
                )
            from unnest(array['transitionStartRule', 'transitionEndRule']) as attribute (nm)
            cross join {{ json_objects('designs.body', 'encounters', 'encounter') }}
            cross join {{ json_objects('encounter.body -> attribute.nm', '', 'rule') }}
        ) as rule_texts,
        {{ usdm_index('designs.body', 'epochs') }} as epochs,
        {{ usdm_index('designs.body', 'encounters') }} as encounters,
        -- An instance's window is in the timing that places it, which may be an anchor.
        {{ usdm_index(
            'designs.body',
            'scheduleTimelines.timings ? (@.windowLower > "" || @.windowUpper > "")',
            attribute='relativeFromScheduledInstanceId',
        ) }} as windows
    from designs
    cross join
        lateral (
            select
                jsonb_agg(to_jsonb(items)) as items,
                -- The order decides which of two items with one id is meant.
                jsonb_object_agg(
                    coalesce(own.id, ''),
                    items.activity_id order by {{ bytewise('items.activity_id') }} desc
                ) as activity_ids
            from items
            cross join {{ json_text('items.body', 'id') }} as own (id)
            where items.design_num = designs.design_num
        ) as own_items
    cross join
        lateral (
            select jsonb_agg(to_jsonb(conditions)) as conditions
            from conditions
            where conditions.design_num in (0, designs.design_num)
        ) as own_conditions
    -- Keeps PostgreSQL from working this out again for each row that a reader makes of it.
    offset 0  -- noqa: AM09
) as keyed
