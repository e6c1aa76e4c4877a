-- One row per id of a person or animal, and subject that it takes part as or pool that it is in.
select
    tenants.tenant_cd,
    people.biologic_entity_id,
    subjects.study_id,
    subjects.subject_id,
    cast(codes.cd = 'POOL_MEMBER' as integer) as pool_ind,
    links.tenant_sk
from {{ ref('biologic_entity_study_subject') }} as links
inner join {{ ref('tenant') }} as tenants on links.tenant_sk = tenants.tenant_sk
inner join {{ ref('biologic_entity') }} as people
    on {{ same(['biologic_entity_sk', 'tenant_sk'], 'links', 'people') }}
inner join {{ ref('study_subject') }} as subjects
    on {{ same(['study_subject_sk', 'tenant_sk'], 'links', 'subjects') }}
inner join {{ ref('code') }} as codes on links.relationship_type_code_sk = codes.code_sk
where codes.cd in ('PARTICIPANT', 'POOL_MEMBER') and {{ valid_as_of('links') }}
