{{ config(materialized='ephemeral') }}

select
    changes.after -> 'id' as enrollment_id,
    patients.mrn as biologic_entity_id,
    studies.protocol_no as study_id,
    changes.after ->> 'subject_no' as subject_id,
    changes.after ->> 'role' as relationship_type_cd,
    changes.after,
    changes.ts as changed_at,
    changes.lsn as change_seq,
    changes.op = 'd' or changes.after @> '{"_fivetran_deleted": true}' as deleted
from {{ source('ctms', 'audit_log') }} as changes
left join {{ source('ctms', 'patient') }} as patients
    on changes.after -> 'patient_id' = to_jsonb(patients.id)
left join {{ source('ctms', 'study') }} as studies
    on changes.after -> 'study_id' = to_jsonb(studies.id)
where changes.tbl = 'enrollment'
