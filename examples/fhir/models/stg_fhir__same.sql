-- Each type of `Patient.link` says that both records are about one person.
select distinct
    resource_id as biologic_entity_id,
    target_id as related_biologic_entity_id,
    'SAME_AS' as relationship_type_cd,
    changed_at
from {{ ref('base_fhir__reference') }}
where resource_type = 'Patient' and target_type = 'Patient'
