{{ config(materialized='ephemeral') }}

select
    resource ->> 'resourceType' as resource_type,
    -- A resource that no server has stored yet has no id, and a `fullUrl` holds within its bundle.
    coalesce(resource ->> 'id', bundle_nm || '/' || full_url) as resource_id,
    resource #>> '{meta,lastUpdated}' as changed_at,
    bundle_nm,
    full_url,
    resource
from {{ source('fhir', 'resource') }}
