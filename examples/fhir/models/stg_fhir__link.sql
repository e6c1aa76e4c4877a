with ends as (
    select
        resource_id,
        min(target_id) filter (where target_type = 'Patient') as patient_id,
        min(target_id) filter (where target_type = 'ResearchStudy') as study_id
    from {{ ref('base_fhir__reference') }}
    where resource_type = 'ResearchSubject'
    group by resource_id
)

select
    ends.patient_id as biologic_entity_id,
    ends.study_id,
    subjects.resource_id as subject_id,
    -- Every other status comes before registration, `withdrawn` too.
    case
        when subjects.resource ->> 'status' ~ '^(on-study|follow-up|off-study)' then 'PARTICIPANT'
        else 'CANDIDATE'
    end as relationship_type_cd,
    subjects.resource #>> '{period,start}' as effective_from_dt,
    subjects.resource #>> '{period,end}' as effective_to_dt,
    subjects.changed_at
from {{ ref('base_fhir__resource') }} as subjects
left join ends on subjects.resource_id = ends.resource_id
where subjects.resource_type = 'ResearchSubject'
