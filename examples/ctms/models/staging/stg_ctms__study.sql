select
    protocol_no as study_id,
    title as study_nm,
    status as status_cd,
    _fivetran_deleted as deleted
from {{ source('ctms', 'study') }}
