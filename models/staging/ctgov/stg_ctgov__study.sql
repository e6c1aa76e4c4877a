{% set staging = schemas().staging %}
with records as (
    select
        tenant_sk,
        load_info_sk,
        study_id,
        identification,
        status,
        design,
        -- An estimated date is a plan, and says nothing about when the study ran.
        case
            when coalesce({{ json_text('status', 'startDateStruct.type') }}, '') <> 'ESTIMATED'
                then {{ staging }}.first_day({{ json_text('status', 'startDateStruct.date') }})
        end as start_dt,
        case
            when coalesce({{ json_text('status', 'completionDateStruct.type') }}, '') <> 'ESTIMATED'
                then {{ staging }}.last_day({{ json_text('status', 'completionDateStruct.date') }})
        end as end_dt
    from {{ ref('stg_ctgov__record') }}
)

select
    records.tenant_sk,
    records.load_info_sk,
    records.study_id,
    {{ json_text('records.identification', 'briefTitle') }} as study_nm,
    {{ json_text('records.status', 'overallStatus') }} as status_cd,
    {{ json_text('records.design', 'studyType') }} as type_cd,
    {{ in_capitals(json_text('records.identification', 'nctId')) }} as registry_id,
    {{ json_text('records.identification', 'orgStudyIdInfo.id') }} as sponsor_study_id,
    (
        select string_agg(aliases.txt, ', ' order by {{ bytewise('aliases.txt') }})
        from {{ json_texts('records.identification', 'nctIdAliases', 'aliases') }}
    ) as alias_txt,
    records.start_dt as effective_from_dt,
    case
        when records.start_dt is null or records.start_dt <= records.end_dt then records.end_dt
    end as effective_to_dt
from records
