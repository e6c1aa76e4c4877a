with records as (
    select
        tenant_sk,
        load_info_sk,
        study_id,
        identification,
        design,
        {{ json_text('design', 'enrollmentInfo.type') }} as enrolment_type,
        {{ schemas().staging }}.to_integer(
            {{ json_text('design', 'enrollmentInfo.count') }}
        ) as enrolment_qty
    from {{ ref('stg_ctgov__record') }}
)

select
    records.tenant_sk,
    records.load_info_sk,
    records.study_id,
    records.study_id as protocol_id,
    coalesce(
        {{ json_text('records.identification', 'officialTitle') }},
        {{ json_text('records.identification', 'briefTitle') }}
    ) as title_txt,
    (
        select string_agg(phases.txt, '/' order by {{ bytewise('phases.txt') }})
        from {{ json_texts('records.design', 'phases', 'phases') }}
    ) as phase_cd,
    case
        when records.enrolment_type = 'ESTIMATED' then records.enrolment_qty
    end as planned_subject_qty,
    case when records.enrolment_type = 'ACTUAL' then records.enrolment_qty end as actual_subject_qty
from records
