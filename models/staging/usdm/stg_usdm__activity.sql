select
    designs.tenant_sk,
    designs.load_info_sk,
    designs.study_id,
    item.activity_id,
    item.type_cd,
    coalesce(
        {{ json_text('item.body', 'name') }}, {{ json_text('item.body', 'label') }}
    ) as activity_nm,
    coalesce(
        {{ usdm_description('item.body') }}, {{ json_text('item.body', 'label') }}
    ) as activity_descr,
    {{ usdm_label('epoch.body') }} as epoch_nm,
    {{ usdm_label('encounter.body') }} as encounter_nm,
    {{ json_text('timing.body', 'windowLower') }} as window_lower_txt,
    {{ json_text('timing.body', 'windowUpper') }} as window_upper_txt,
    coalesce(
        {{ json_text('item.body', 'plannedDuration.text') }},
        {{ usdm_amount("(item.body #> '{plannedDuration,quantity}')") }}
    ) as duration_txt,
    coalesce(
        {{ json_text('item.body', 'entryCondition') }},
        designs.rule_texts ->> md5(encounter.body ->> 'transitionStartRule')
    ) as start_rule_txt,
    designs.rule_texts ->> md5(encounter.body ->> 'transitionEndRule') as end_rule_txt
from {{ ref('stg_usdm__design') }} as designs
cross join {{ usdm_items('designs', 'item') }}
cross join jsonb_extract_path(designs.epochs, cast(item.body -> 'epochId' as text)) as epoch (body)
cross join
    jsonb_extract_path(designs.encounters, cast(item.body -> 'encounterId' as text))
        as encounter (body)
cross join jsonb_extract_path(designs.windows, cast(item.body -> 'id' as text)) as timing (body)
