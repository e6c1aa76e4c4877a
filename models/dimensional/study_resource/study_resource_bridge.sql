-- One row per period in which a link and one version of each of its four ends all hold.
{{ recompute_as_bridge('study_resource') }}

with links as (
    select * from {{ ref('study_resource') }}
),

sites as (
    select * from {{ ref('study_site_dimension') }}
),

studies as (
    select * from {{ ref('study_dimension') }}
),

resources as (
    select * from {{ ref('trial_resource_dimension') }}
),

protocols as (
    select * from {{ ref('study_protocol_dimension') }}
),

codes as (
    select * from {{ ref('code') }}
),

-- An Sk names a thing, and a Dk one version of it. So the link meets each version of each end
-- that held while it did. The row lasts from the latest start to the earliest end; `least` passes
-- over NULL, so it is open only if all are.
periods as (
    select
        links.*,
        sites.study_site_dk,
        studies.study_dk,
        resources.trial_resource_dk,
        protocols.study_protocol_dk,
        greatest(
            links.valid_from_ts, sites.valid_from_ts, studies.valid_from_ts,
            resources.valid_from_ts, protocols.valid_from_ts
        ) as from_ts,
        least(
            links.valid_to_ts, sites.valid_to_ts, studies.valid_to_ts,
            resources.valid_to_ts, protocols.valid_to_ts
        ) as to_ts
    from links
    inner join sites
        on
            links.study_site_sk = sites.study_site_sk
            and links.tenant_sk = sites.tenant_sk
            and {{ overlap('links', 'sites') }}
    inner join studies
        on
            links.study_sk = studies.study_sk
            and links.tenant_sk = studies.tenant_sk
            and {{ overlap('links', 'sites', 'studies') }}
    inner join resources
        on
            links.trial_resource_sk = resources.trial_resource_sk
            and links.tenant_sk = resources.tenant_sk
            and {{ overlap('links', 'sites', 'studies', 'resources') }}
    inner join protocols
        on
            links.study_protocol_sk = protocols.study_protocol_sk
            and links.tenant_sk = protocols.tenant_sk
            and {{ overlap('links', 'sites', 'studies', 'resources', 'protocols') }}
)

select
    periods.study_site_dk,
    periods.study_dk,
    periods.trial_resource_dk,
    periods.study_protocol_dk,
    periods.study_site_sk,
    periods.study_sk,
    periods.trial_resource_sk,
    periods.study_protocol_sk,
    periods.relationship_type_code_sk,
    codes.cd as relationship_type_cd,
    codes.descr as relationship_type_code_descr,
    periods.primary_ind,
    periods.inactive_comment_txt,
    -- The dimensions cover all of a link's time, so its last row is the one that ends with it.
    cast(
        periods.current_ind = 1 and periods.to_ts is not distinct from periods.valid_to_ts
        as integer
    ) as current_ind,
    periods.effective_from_dt,
    periods.effective_to_dt,
    periods.from_ts as valid_from_ts,
    periods.to_ts as valid_to_ts,
    periods.load_info_sk as awm_load_info_sk,
    {{ this_run() }} as dwm_load_info_sk,
    periods.source_code_sk,
    periods.tenant_sk
from periods
inner join codes on periods.relationship_type_code_sk = codes.code_sk
