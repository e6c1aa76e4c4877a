-- One row per id of a person or animal, with the first of all the ids that are the same being.
with merged as (
    {{ same_ids('biologic_entity') }}
)

select
    tenants.tenant_cd,
    people.biologic_entity_id,
    coalesce(merged.main_id, people.biologic_entity_id) as person_id
from {{ ref('biologic_entity') }} as people
inner join {{ ref('tenant') }} as tenants on people.tenant_sk = tenants.tenant_sk
left join merged on tenants.tenant_cd = merged.tenant_cd and people.biologic_entity_id = merged.id
where
    {{ argument('as_of') }} is null
    or exists (
        select 1 from {{ ref('biologic_entity_dimension') }} as versions
        where
            {{ same(['biologic_entity_sk', 'tenant_sk'], 'people', 'versions') }}
            and versions.valid_from_ts <= {{ as_of() }}
    )
