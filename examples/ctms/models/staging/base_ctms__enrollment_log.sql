{{ config(materialized='ephemeral') }}

select
    changes.after -> 'id' as enrollment_id,
    changes.after ->> 'patient_id' as biologic_entity_id,
    studies.protocol_no as study_id,
    changes.after ->> 'subject_no' as subject_id,
    changes.after ->> 'role' as relationship_type_cd,
    changes.after,
    changes.ts as changed_at,
    changes.lsn as change_seq,
    changes.op = 'd' or changes.after @> '{"_fivetran_deleted": true}' as deleted
from {{ source('ctms', 'audit_log') }} as changes
-- A log may take a key from today's table only if it never changes, as a protocol number here.
left join {{ source('ctms', 'study') }} as studies
    on changes.after -> 'study_id' = to_jsonb(studies.id)
where changes.tbl = 'enrollment'
