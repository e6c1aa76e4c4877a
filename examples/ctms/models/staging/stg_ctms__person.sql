-- The key is the system's own id, since a record number can be corrected.
select
    id as biologic_entity_id,
    gender as sex_cd,
    dob as birth_dtc,
    updated_at as changed_at,
    _fivetran_deleted as deleted
from {{ source('ctms', 'patient') }}
