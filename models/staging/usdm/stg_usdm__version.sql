-- One row per delivery: the study version with the highest number, and of equals the last.
with documents as (
    {{ delivered_documents(source('usdm', 'study')) }}
)

select
    documents.tenant_sk,
    documents.load_info_sk,
    documents.row_num,
    documents.study_id,
    latest.study_nm,
    latest.body
from documents
cross join lateral (
    select
        version.body,
        {{ usdm_label('study.body') }} as study_nm
    from jsonb_path_query_first(documents.document, '$.study') as study (body)
    cross join {{ json_objects('study.body', 'versions', 'version') }}
    order by
        array(
            select cast(digits.part[1] as integer)
            from
                regexp_matches(
                    {{ json_text('version.body', 'versionIdentifier') }}, '[0-9]{1,9}', 'g'
                ) as digits (part)
        ) desc,
        version.seq desc
    limit 1
) as latest
