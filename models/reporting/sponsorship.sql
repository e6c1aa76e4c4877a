-- One row per version of a study's sponsor or resource, and per period with a presumed funder.
with sponsors as not materialized (
    select
        versions.*,
        {{ stated_from_dt('study_legal_sponsor', 'versions', ref('stated_start')) }} as stated_dt
    from {{ ref('study_legal_sponsor_dimension') }} as versions
),

resources as not materialized (
    select
        links.*,
        {{ stated_from_dt('study_resource', 'links', ref('stated_start')) }} as stated_dt,
        studies.study_id,
        codes.cd as role_cd,
        codes.descr as role_descr
    from {{ ref('study_resource') }} as links
    inner join {{ ref('study') }} as studies
        on {{ same(['study_sk', 'tenant_sk'], 'links', 'studies') }}
    inner join {{ ref('code') }} as codes on links.relationship_type_code_sk = codes.code_sk
),

merged as not materialized (
    {{ same_ids('study') }}
),

-- For a study with several ids, when a funder is named under any of them.
funded as (
    select
        merged.tenant_cd,
        merged.id,
        range_agg(range_agg(tsrange(resources.valid_from_ts, resources.valid_to_ts)) filter (
            where resources.valid_from_ts is not null
        )) over (partition by merged.tenant_cd, merged.main_id) as periods
    from merged
    inner join {{ ref('tenant') }} as tenants on merged.tenant_cd = tenants.tenant_cd
    left join resources
        on
            tenants.tenant_sk = resources.tenant_sk
            and merged.id = resources.study_id
            and resources.role_cd = 'FUNDING'
    group by merged.tenant_cd, merged.main_id, merged.id
),

-- A sponsor's own version, and the parts of a lead sponsor's in which no funder is named.
sponsor_roles as (
    select
        tenants.tenant_cd,
        sponsors.*,
        roles.*
    from sponsors
    inner join {{ ref('tenant') }} as tenants on sponsors.tenant_sk = tenants.tenant_sk
    left join funded on tenants.tenant_cd = funded.tenant_cd and sponsors.study_id = funded.id
    cross join lateral (
        select
            'SPONSOR' as role_cd,
            'Is legally responsible for the study' as role_descr,
            0 as presumed_ind,
            tsrange(sponsors.valid_from_ts, sponsors.valid_to_ts) as period
        union all
        select
            'FUNDING' as role_cd,
            'Is presumed to fund the study' as role_descr,
            1 as presumed_ind,
            unnest(
                tsmultirange(tsrange(sponsors.valid_from_ts, sponsors.valid_to_ts))
                - coalesce(range_agg(tsrange(resources.valid_from_ts, resources.valid_to_ts)), '{}')
                - coalesce(funded.periods, '{}')
            ) as period
        from resources
        where
            {{ same(['study_id', 'tenant_sk'], 'resources', 'sponsors') }}
            and resources.role_cd = 'FUNDING'
        having sponsors.primary_ind = 1
    ) as roles
),

versions as (
    select
        tenant_sk,
        tenant_cd,
        study_id,
        role_cd,
        role_descr,
        party_nm,
        null as resource_id,
        null as protocol_id,
        null as site_id,
        primary_ind,
        presumed_ind,
        null as inactive_comment_txt,
        stated_dt as effective_from_dt,
        effective_to_dt,
        lower(period) as valid_from_ts,
        upper(period) as valid_to_ts,
        awm_load_info_sk as load_info_sk
    from sponsor_roles

    union all

    select
        resources.tenant_sk,
        tenants.tenant_cd,
        resources.study_id,
        cast(resources.role_cd as text) as role_cd,
        cast(resources.role_descr as text) as role_descr,
        coalesce(named.resource_nm, named.resource_id) as party_nm,
        named.resource_id,
        protocols.protocol_id,
        nullif(sites.site_id, '(not applicable)') as site_id,
        resources.primary_ind,
        0 as presumed_ind,
        cast(resources.inactive_comment_txt as text) as inactive_comment_txt,
        resources.stated_dt as effective_from_dt,
        resources.effective_to_dt,
        resources.valid_from_ts,
        resources.valid_to_ts,
        resources.load_info_sk
    from resources
    inner join {{ ref('tenant') }} as tenants on resources.tenant_sk = tenants.tenant_sk
    inner join {{ ref('study_site') }} as sites
        on {{ same(['study_site_sk', 'tenant_sk'], 'resources', 'sites') }}
    inner join {{ ref('study_protocol') }} as protocols
        on {{ same(['study_protocol_sk', 'tenant_sk'], 'resources', 'protocols') }}
    -- The last name that the resource had while this version held.
    cross join lateral (
        select
            things.resource_id,
            things.resource_nm
        from {{ ref('trial_resource_dimension') }} as things
        where
            {{ same(['trial_resource_sk', 'tenant_sk'], 'things', 'resources') }}
            and things.valid_from_ts < coalesce(resources.valid_to_ts, 'infinity')
            and things.valid_from_ts <= {{ as_of() }}
        order by things.valid_from_ts desc
        limit 1
    ) as named
)

select
    versions.tenant_cd,
    versions.study_id,
    versions.role_cd,
    versions.role_descr,
    versions.party_nm,
    versions.resource_id,
    versions.protocol_id,
    versions.site_id,
    versions.primary_ind,
    versions.presumed_ind,
    versions.inactive_comment_txt,
    versions.effective_from_dt,
    versions.effective_to_dt,
    versions.valid_from_ts,
    case when versions.valid_to_ts <= {{ as_of() }} then versions.valid_to_ts end as valid_to_ts,
    {{ file_of('versions.load_info_sk') }} as file_nm,
    versions.tenant_sk,
    coalesce(merged.main_id, versions.study_id) as main_study_id
from versions
left join merged on versions.tenant_cd = merged.tenant_cd and versions.study_id = merged.id
where versions.valid_from_ts <= {{ as_of() }}
