-- One row per period in which a link, an arm's version and a protocol's version all hold.
{{ recompute_as_bridge('arm_study_protocol') }}

with links as (
    select * from {{ ref('arm_study_protocol') }}
),

arms as (
    select * from {{ ref('arm_dimension') }}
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
        arms.arm_dk,
        protocols.study_protocol_dk,
        greatest(links.valid_from_ts, arms.valid_from_ts, protocols.valid_from_ts) as from_ts,
        least(links.valid_to_ts, arms.valid_to_ts, protocols.valid_to_ts) as to_ts
    from links
    inner join arms
        on
            links.arm_sk = arms.arm_sk
            and links.tenant_sk = arms.tenant_sk
            and {{ overlap('links', 'arms') }}
    inner join protocols
        on
            links.study_protocol_sk = protocols.study_protocol_sk
            and links.tenant_sk = protocols.tenant_sk
            and {{ overlap('links', 'arms', 'protocols') }}
)

select
    periods.arm_dk,
    periods.study_protocol_dk,
    periods.arm_sk,
    periods.study_protocol_sk,
    periods.relationship_type_code_sk,
    codes.cd as relationship_type_cd,
    codes.descr as relationship_type_code_descr,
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
