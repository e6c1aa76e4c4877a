{{ config(materialized='ephemeral') }}

with resources as (
    select * from {{ ref('base_fhir__resource') }}
),

sent as (
    select
        resources.*,
        found.url #>> '{}' as url,
        -- Patient/7, with or without a server before it and a version after it.
        regexp_match(found.url #>> '{}', '(?:^|/)([A-Z][A-Za-z]+)/([^/]+)(?:/_history/.*)?$')
            as parts
    from resources
    cross join unnest(array['$.study', '$.individual', '$.link[*].other']) as elements (path)
    cross join
        jsonb_path_query(resources.resource, cast(elements.path || '.reference' as jsonpath))
            as found (url)
)

select
    sent.resource_type,
    sent.resource_id,
    sent.changed_at,
    coalesce(targets.resource_type, sent.parts[1]) as target_type,
    coalesce(targets.resource_id, sent.parts[2]) as target_id
from sent
left join resources as targets on sent.bundle_nm = targets.bundle_nm and sent.url = targets.full_url
