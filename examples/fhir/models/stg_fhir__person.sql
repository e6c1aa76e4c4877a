select
    resource_id as biologic_entity_id,
    case resource ->> 'gender'
        when 'female' then 'F'
        when 'male' then 'M'
        when 'other' then 'OTHER'
        when 'unknown' then 'U'
    end as sex_cd,
    resource ->> 'birthDate' as birth_dtc,
    resource ->> 'deceasedDateTime' as death_dtc,
    changed_at
from {{ ref('base_fhir__resource') }}
where resource_type = 'Patient'
