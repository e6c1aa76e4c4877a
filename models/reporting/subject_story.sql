-- One row per dose, visit, event and laboratory value of a subject, with what the study's last
-- transfer did to it. Records are paired as in `dataset_change`, but one subject at a time.
{{ wait_for(ref('dataset_change')) }}
{% set told = "'EX', 'EC', 'SV', 'AE', 'DV', 'DS', 'LB'" %}
{% set is_own = same(['study_subject_sk', 'tenant_sk'], 'observations', 'subjects') %}
{% set is_held = valid_as_of('observations') %}
{% set was_held = valid_as_of('observations', 'transfers.compared_ts') %}
{% set compared = compared_json('records.cell_txt', 'records.parent_txt') %}
{% set its_study = '(select subjects.tenant_sk, subjects.study_id)' %}

with merged as (
    {{ same_ids('biologic_entity') }}
),

subjects as (
    select
        tenants.tenant_cd,
        anchors.*,
        coalesce(merged.main_id, person.biologic_entity_id, anchors.subject_id) as person_id
    from {{ ref('study_subject') }} as anchors
    inner join {{ ref('tenant') }} as tenants on anchors.tenant_sk = tenants.tenant_sk
    left join lateral (  -- noqa: ST05
        select people.biologic_entity_id
        from {{ ref('biologic_entity_study_subject_bridge') }} as links
        inner join {{ ref('biologic_entity') }} as people
            on {{ same(['biologic_entity_sk', 'tenant_sk'], 'links', 'people') }}
        where
            {{ same(['study_subject_sk', 'tenant_sk'], 'links', 'anchors') }}
            and links.relationship_type_cd = 'PARTICIPANT' and {{ valid_as_of('links') }}
        order by people.biologic_entity_id collate "C"  -- noqa: RF02
        limit 1
    ) as person on true
    left join merged
        on tenants.tenant_cd = merged.tenant_cd and person.biologic_entity_id = merged.id
)

select
    subjects.tenant_cd,
    subjects.person_id,
    subjects.study_id,
    subjects.subject_id,
    story.kind_cd,
    story.dataset_nm,
    story.start_dt,
    story.start_dtc,
    case when story.end_dt <= {{ cut_date() }} then story.end_dt end as end_dt,
    case when (story.end_dt > {{ cut_date() }}) is not true then story.end_dtc end as end_dtc,
    story.study_day_qty,
    story.visit_nm,
    story.label_txt,
    story.test_cd,
    story.category_cd,
    story.result_qty,
    story.result_txt,
    story.unit_cd,
    story.range_lower_qty,
    story.range_upper_qty,
    case
        when story.result_qty < story.range_lower_qty then 'LOW'
        when story.result_qty > story.range_upper_qty then 'HIGH'
        when story.range_flag_cd is not null then {{ in_capitals('story.range_flag_cd') }}
        when story.result_qty + coalesce(story.range_lower_qty, story.range_upper_qty) is not null
            then 'NORMAL'
    end as range_cd,
    story.severity_cd,
    story.serious_ind,
    story.occurred_ind,
    story.mark_json ->> 'change_cd' as change_cd,
    nullif(story.mark_json -> 'cells', 'null') as change_json,
    transfers.compared_ts,
    story.study_observation_sk
from subjects
inner join lateral (  -- noqa: ST05
    select nullif(spans.start_ts, '-infinity') as compared_ts
    from ({{ study_spans(its_study, ref('load_info'), 'null', as_of()) }}) as spans
) as transfers on true
inner join lateral (  -- noqa: ST05
    with own_layouts as materialized (
        select
            layouts.*,
            {{ places_of(['--SEQ', 'IDVARVAL'], named=true) }}
        from {{ ref('dataset_layout') }} as layouts
        where layouts.tenant_sk = subjects.tenant_sk and layouts.dataset_nm in ({{ told }})
    ),

    sides as (
        select
            {{ listed(['study_observation_sk', 'dataset_nm', 'subject_id'], 'observations') }},
            {{ listed(['layout_sk', 'separator_txt', 'key_nums', 'idvarval_num'], 'layouts') }},
            {{ readable_cells() }} as cell_txt,
            {{ readable_cell('--SEQ') }} as seq_txt,
            {{ is_held }} as is_new,
            cast(null as bigint) as pointer_sk,
            cast(null as text) as parent_txt,
            cast(null as text) as parent_key_txt
        from {{ observations_with_cells(
            ref('study_observation'), 'own_layouts', ref('study_observation_blinded')
        ) }}
        where
            {{ is_own }} and transfers.compared_ts is not null
            and ({{ is_held }}) <> ({{ was_held }})
    ),

    {{ pair_records('own', with_keys('sides')) }},

    pairs as materialized (
        select
            min(records.study_observation_sk) filter (where not records.is_new) as old_sk,
            min(records.study_observation_sk) filter (where records.is_new) as new_sk,
            jsonb_agg({{ compared }}) filter (where not records.is_new) -> 0 as old_json,
            jsonb_agg({{ compared }}) filter (where records.is_new) -> 0 as new_json,
            case
                when bool_and(records.is_new) then 'ADDED'
                when bool_or(records.is_new) then 'CHANGED'
                else 'REMOVED'
            end as change_cd
        from own_pairs as records
        inner join own_layouts as layouts on records.layout_sk = layouts.layout_sk
        group by records.group_sk, records.pair_txt
    ),

    -- As the keys of one object: a join of two sets of unknown size could become a nested loop.
    marks as materialized (
        select
            jsonb_object_agg(coalesce('new' || new_sk, 'old' || old_sk), jsonb_build_object(
                'change_cd', change_cd, 'cells', (
                    select jsonb_object_agg(nm, jsonb_build_array(old_json -> nm, new_json -> nm))
                    from jsonb_object_keys(old_json || new_json) as nm
                    where (old_json -> nm) is distinct from (new_json -> nm)
                )
            )) as mark_json
        from pairs
        where old_json is distinct from new_json
    ),

    records as (
        select
            {{ listed([
                'study_observation_sk', 'dataset_nm', 'start_dtc', 'end_dtc', 'study_day_qty',
                'visit_nm', 'result_qty', 'result_txt', 'unit_cd', 'range_lower_qty',
                'range_upper_qty', 'range_flag_cd', 'serious_ind', 'occurred_ind',
            ], 'observations') }},
            coalesce(
                {{ in_capitals('observations.severity_cd') }},
                'GRADE ' || {{ grade_of('observations') }}
            ) as severity_cd,
            topics.test_cd,
            topics.category_cd,
            case
                when observations.dataset_nm = 'DV'
                    then coalesce(topics.reported_txt, topics.term_cd)
                else coalesce(topics.test_nm, topics.test_cd, topics.term_cd)
            end as label_txt,
            {{ is_held }} as is_new
        from {{ ref('study_observation_fact') }} as observations
        inner join {{ ref('study_observation_dimension') }} as topics
            on {{ same(['study_observation_dk', 'tenant_sk'], 'observations', 'topics') }}
        where
            {{ is_own }} and ({{ is_held }} or {{ was_held }})
            and observations.dataset_nm in ({{ told }}) and observations.dataset_nm <> 'SV'
            -- EC is what was collected, and EX what was made of it.
            and (observations.dataset_nm <> 'EC' or not exists (
                select 1 from {{ ref('dataset_part') }} as parts
                where
                    {{ same(['study_id', 'tenant_sk'], 'parts', 'subjects') }}
                    and parts.dataset_nm = 'EX' and parts.as_of_ts <= {{ as_of() }}
            ))

        union all

        select
            study_observation_sk,
            'SV' as dataset_nm,
            start_dtc,
            end_dtc,
            null as study_day_qty,
            visit_nm,
            null as result_qty,
            reason_txt as result_txt,
            null as unit_cd,
            null as range_lower_qty,
            null as range_upper_qty,
            null as range_flag_cd,
            null as serious_ind,
            occurred_ind,
            null as severity_cd,
            null as test_cd,
            null as category_cd,
            coalesce(visit_nm, 'Visit ' || visit_num) as label_txt,
            {{ is_held }} as is_new
        from {{ ref('study_visit_fact') }} as observations
        where {{ is_own }} and ({{ is_held }} or {{ was_held }})
    )

    select
        *,
        case
            when dataset_nm in ('EX', 'EC') then 'DOSE'
            when dataset_nm = 'SV' then 'VISIT'
            when dataset_nm = 'AE' then 'ADVERSE_EVENT'
            when dataset_nm = 'DV' then 'DEVIATION'
            when dataset_nm = 'DS' then 'DISPOSITION'
            else 'LABORATORY'
        end as kind_cd,
        {{ first_day_of('start_dtc') }} as start_dt,
        {{ first_day_of('end_dtc') }} as end_dt,
        (select marks.mark_json from marks)
        -> (case when is_new then 'new' else 'old' end || study_observation_sk) as mark_json,
        {{ only_once() }}
    from records
) as story on true
where
    (story.is_new or story.mark_json is not null)
    and coalesce(story.start_dt, '-infinity') <= {{ cut_date() }}
