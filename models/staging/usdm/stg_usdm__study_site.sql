select
    versions.tenant_sk,
    versions.load_info_sk,
    versions.study_id,
    sites.site_id,
    sites.site_nm,
    sites.country_cd
from {{ ref('stg_usdm__version') }} as versions
cross join lateral (  -- noqa: ST05
    -- USDM 4 lists organisations once. USDM 3 lists them in each design, so a site can repeat.
    with organisations as (
        select shared.body from {{ json_objects('versions.body', 'organizations', 'shared') }}
        union all
        select own.body
        from {{ json_objects('versions.body', 'studyDesigns.organizations', 'own') }}
    ),

    managed as (
        select distinct
            {{ usdm_name('organisations.body') }} as manager_nm,
            {{ usdm_name('site.body') }} as key_nm,
            {{ usdm_label('site.body') }} as site_nm,
            coalesce(
                {{ json_text('site.body', 'country.code') }},
                {{ json_text('organisations.body', 'legalAddress.country.code') }}
            ) as country_cd
        from organisations
        cross join unnest(array['managedSites', 'manages']) as attribute (nm)
        cross join {{ json_objects('organisations.body -> attribute.nm', '', 'site') }}
    )

    select
        {{ numbered(
            'key_nm', 'manager_nm collate "C", site_nm collate "C", country_cd collate "C"'
        ) }} as site_id,
        site_nm,
        country_cd
    from managed
) as sites
