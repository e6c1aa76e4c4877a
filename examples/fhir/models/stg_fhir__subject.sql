select
    studies.target_id as study_id,
    subjects.resource_id as subject_id,
    subjects.resource ->> 'assignedArm' as arm_cd,
    subjects.resource ->> 'actualArm' as actual_arm_cd,
    subjects.resource ->> 'status' = 'ineligible' as screen_failure_ind,
    subjects.resource #>> '{period,start}' as reference_start_dtc,
    subjects.resource #>> '{period,end}' as participation_end_dtc,
    subjects.changed_at
from {{ ref('base_fhir__resource') }} as subjects
left join {{ ref('base_fhir__reference') }} as studies
    on
        subjects.resource_type = studies.resource_type
        and subjects.resource_id = studies.resource_id
        and studies.target_type = 'ResearchStudy'
where subjects.resource_type = 'ResearchSubject'
