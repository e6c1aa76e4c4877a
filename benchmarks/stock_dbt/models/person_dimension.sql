select
    *,
    dbt_scd_id as person_dk,
    cast(dbt_valid_to is null as integer) as current_ind
from {{ ref('person_snapshot') }}
