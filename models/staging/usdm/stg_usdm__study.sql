select
    versions.tenant_sk,
    versions.load_info_sk,
    versions.study_id,
    coalesce(
        {{ usdm_title('versions.body', 'brief') }},
        {{ usdm_title('versions.body', 'acronym') }},
        versions.study_nm
    ) as study_nm,
    coalesce(
        {{ json_text('versions.body', 'studyDesigns.studyType.decode') }},
        {{ json_text('versions.body', 'studyType.decode') }}
    ) as type_cd,
    known_as.registry_id,
    known_as.sponsor_study_id,
    known_as.alias_txt
from {{ ref('stg_usdm__version') }} as versions
cross join lateral (  -- noqa: ST05
    with identifiers as (
        {{ usdm_identifiers('versions.body') }}
    ),

    chosen as (
        select
            (array_agg(txt order by sponsor_rank, seq) filter (where sponsor_rank is not null))[1]
                as sponsor_study_id,
            -- The NCT number, else a number from any other registry.
            (
                array_agg(txt order by txt !~ '^NCT[0-9]{8}$', {{ bytewise('txt') }})
                filter (where txt ~ '^NCT[0-9]{8}$' or issuer_type_cd = 'C93453')
            )[1] as registry_id
        from identifiers
    )

    select
        chosen.registry_id,
        chosen.sponsor_study_id,
        (
            select string_agg(identifiers.txt, ', ' order by {{ bytewise('identifiers.txt') }})
            from identifiers
            where
                identifiers.txt is distinct from chosen.registry_id
                and identifiers.txt is distinct from chosen.sponsor_study_id
        ) as alias_txt
    from chosen
) as known_as
