MODEL (name staging.bridge, kind FULL);

select
    p.person_dk,
    s.subject_dk,
    l.biologic_entity_id,
    l.subject_key,
    l.relationship_type_cd,
    l.effective_from_dt,
    l.effective_to_dt,
    greatest(l.valid_from, p.valid_from, s.valid_from) as valid_from,
    least(l.valid_to, p.valid_to, s.valid_to) as valid_to,
    cast(least(l.valid_to, p.valid_to, s.valid_to) is null as integer) as current_ind
from staging.link_snapshot as l
inner join staging.person_dimension as p on l.biologic_entity_id = p.biologic_entity_id
inner join staging.subject_dimension as s on l.subject_key = s.subject_key
where
    greatest(l.valid_from, p.valid_from, s.valid_from)
    < coalesce(least(l.valid_to, p.valid_to, s.valid_to), cast('9999-12-31' as timestamp))
