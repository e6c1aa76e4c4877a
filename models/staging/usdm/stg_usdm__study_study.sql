-- One row per delivery and registry number. C93453 is the code of a registry.
with numbers as (
    select
        versions.tenant_sk,
        versions.load_info_sk,
        versions.study_id,
        {{ schemas().staging }}.registry_numbers(
            identifiers.txt, coalesce(identifiers.issuer_type_cd = 'C93453', false)
        ) as related_study_id
    from {{ ref('stg_usdm__version') }} as versions
    cross join lateral ({{ usdm_identifiers('versions.body') }}) as identifiers  -- noqa: ST05
)

{{ as_same_studies('numbers') }}
