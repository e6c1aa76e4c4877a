MODEL (name staging.subject_dimension, kind FULL);

select
    *,
    md5(subject_key || cast(valid_from as text)) as subject_dk,
    cast(valid_to is null as integer) as current_ind
from staging.subject_snapshot
