-- The registry gives a site no id, and its name may repeat or be missing.
select
    records.tenant_sk,
    records.load_info_sk,
    records.study_id,
    {{ fitted('sites.site_id') }} as site_id,
    sites.site_nm,
    sites.city_nm,
    sites.state_nm,
    sites.postal_cd,
    sites.country_cd,
    sites.status_cd
from {{ ref('stg_ctgov__record') }} as records
cross join lateral (  -- noqa: ST05
    with locations as materialized (
        select
            site.seq,
            {{ json_text('site.body', 'facility') }} as site_nm,
            {{ json_text('site.body', 'city') }} as city_nm,
            {{ json_text('site.body', 'state') }} as state_nm,
            {{ json_text('site.body', 'zip') }} as postal_cd,
            {{ json_text('site.body', 'country') }} as country_cd,
            {{ json_text('site.body', 'status') }} as status_cd
        from {{ json_objects('records.locations', 'locations', 'site') }}
    ),

    places as (
        select
            *,
            {{ case_folded("format('%s|%s|%s|%s', site_nm, city_nm, postal_cd, country_cd)") }}
                as place
        from locations
    )

    select
        *,
        place || '|' || row_number() over (partition by place order by seq) as site_id
    from places
) as sites
