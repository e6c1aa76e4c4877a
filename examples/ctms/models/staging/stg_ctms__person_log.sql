select
    after ->> 'id' as biologic_entity_id,
    after ->> 'gender' as sex_cd,
    after ->> 'dob' as birth_dtc,
    ts as changed_at,
    lsn as change_seq,
    op = 'd' or after @> '{"_fivetran_deleted": true}' as deleted
from {{ source('ctms', 'audit_log') }}
where tbl = 'patient'
