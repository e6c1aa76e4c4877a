MODEL (name staging.person_dimension, kind FULL);

select
    *,
    md5(biologic_entity_id || cast(valid_from as text)) as person_dk,
    cast(valid_to is null as integer) as current_ind
from staging.person_snapshot
