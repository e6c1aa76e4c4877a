select
    *,
    dbt_scd_id as subject_dk,
    cast(dbt_valid_to is null as integer) as current_ind
from {{ ref('subject_snapshot') }}
