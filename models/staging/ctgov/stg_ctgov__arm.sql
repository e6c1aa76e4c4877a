select
    records.tenant_sk,
    records.load_info_sk,
    records.study_id,
    {{ fitted('arms.arm_cd') }} as arm_cd,
    arms.arm_nm,
    arms.arm_descr,
    arms.type_cd
from {{ ref('stg_ctgov__record') }} as records
cross join lateral (
    select
        {{ numbered("coalesce(label.txt, '(unnamed)')", 'arm.seq') }} as arm_cd,
        label.txt as arm_nm,
        {{ json_text('arm.body', 'description') }} as arm_descr,
        {{ json_text('arm.body', 'type') }} as type_cd
    from {{ json_objects('records.arms', 'armGroups', 'arm') }}
    cross join {{ json_text('arm.body', 'label') }} as label (txt)
) as arms
