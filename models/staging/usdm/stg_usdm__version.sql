-- One row per delivery: its latest study version. That is the one with the highest number, unless
-- the identifiers differ in more than their numbers, like `1.0` and `Amendment 1`. Then it is the
-- last in the file, and the others are `passed_over_txt`.
with documents as (
    {{ delivered_documents(source('usdm', 'study')) }}
)

select
    documents.tenant_sk,
    documents.load_info_sk,
    documents.row_num,
    documents.study_id,
    latest.study_nm,
    latest.body,
    latest.passed_over_txt
from documents
cross join lateral (  -- noqa: ST05
    with versions as (
        select
            version.body,
            version.seq,
            identifier.txt,
            lower(
                {{ bytewise("regexp_replace(coalesce(identifier.txt, ''), '[^A-Za-z]', '', 'g')") }}
            ) as letters_txt,
            array(
                select cast(digits.part[1] as integer)
                from regexp_matches(identifier.txt, '[0-9]{1,9}', 'g') as digits (part)
            ) as numbers
        from {{ json_objects('documents.document', 'study.versions', 'version') }}
        cross join {{ json_text('version.body', 'versionIdentifier') }} as identifier (txt)
    ),

    judged as (
        select
            *,
            min(letters_txt) over () = max(letters_txt) over () as is_numbered,
            string_agg(left(coalesce(txt, '(unnamed)'), 100), ', ') over (
                order by seq rows between 20 preceding and 1 preceding
            ) as earlier_txt
        from versions
    )

    select
        judged.body,
        {{ usdm_label("(documents.document -> 'study')") }} as study_nm,
        case when not judged.is_numbered then judged.earlier_txt end as passed_over_txt
    from judged
    order by case when judged.is_numbered then judged.numbers end desc, judged.seq desc
    limit 1
) as latest
