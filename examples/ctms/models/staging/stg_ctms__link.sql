select
    enrollments.patient_id as biologic_entity_id,
    studies.protocol_no as study_id,
    enrollments.subject_no as subject_id,
    enrollments.role as relationship_type_cd,
    enrollments.consent_date as effective_from_dt,
    enrollments.off_study_date as effective_to_dt,
    enrollments.updated_at as changed_at,
    enrollments._fivetran_deleted as deleted
from {{ source('ctms', 'enrollment') }} as enrollments
left join {{ source('ctms', 'study') }} as studies on enrollments.study_id = studies.id
