select
    resource_id as study_id,
    resource ->> 'title' as study_nm,
    upper(resource ->> 'status') as status_cd,
    jsonb_path_query_first(resource, '$.identifier[*].value ? (@ like_regex "^NCT[0-9]{8}$")')
        as registry_id,
    changed_at
from {{ ref('base_fhir__resource') }}
where resource_type = 'ResearchStudy'
