with periods as (
    select
        person.person_dk,
        subject.subject_dk,
        link.biologic_entity_id,
        link.subject_key,
        link.relationship_type_cd,
        link.effective_from_dt,
        link.effective_to_dt,
        greatest(link.dbt_valid_from, person.dbt_valid_from, subject.dbt_valid_from) as valid_from,
        least(link.dbt_valid_to, person.dbt_valid_to, subject.dbt_valid_to) as valid_to
    from {{ ref('link_snapshot') }} as link
    inner join {{ ref('person_dimension') }} as person
        on link.biologic_entity_id = person.biologic_entity_id
    inner join {{ ref('subject_dimension') }} as subject on link.subject_key = subject.subject_key
)

select
    *,
    cast(valid_to is null as integer) as current_ind
from periods
where valid_to is null or valid_from < valid_to
