select
    versions.tenant_sk,
    versions.load_info_sk,
    versions.study_id,
    arms.arm_cd,
    arms.arm_nm,
    arms.arm_descr,
    arms.type_cd
from {{ ref('stg_usdm__version') }} as versions
cross join lateral (
    select
        {{ numbered('arm_name.txt', 'design_name.txt collate "C", design.seq, arm.seq') }}
            as arm_cd,
        {{ usdm_label('arm.body') }} as arm_nm,
        {{ usdm_description('arm.body') }} as arm_descr,
        {{ json_text('arm.body', 'type.decode') }} as type_cd
    from {{ json_objects('versions.body', 'studyDesigns', 'design') }}
    cross join {{ usdm_name('design.body') }} as design_name (txt)
    cross join {{ json_objects('design.body', 'arms', 'arm') }}
    cross join {{ usdm_name('arm.body') }} as arm_name (txt)
) as arms
