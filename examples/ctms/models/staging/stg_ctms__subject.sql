select
    studies.protocol_no as study_id,
    enrollments.subject_no as subject_id,
    enrollments.site as site_id,
    enrollments.arm as arm_cd,
    enrollments.referral_source as referral_cd,
    enrollments.consent_date as consent_dtc,
    enrollments.off_study_date as participation_end_dtc,
    enrollments.updated_at as changed_at,
    enrollments._fivetran_deleted as deleted
from {{ source('ctms', 'enrollment') }} as enrollments
left join {{ source('ctms', 'study') }} as studies on enrollments.study_id = studies.id
