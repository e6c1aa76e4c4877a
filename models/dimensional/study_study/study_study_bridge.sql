-- One row per period in which a link and a version of each of its two ends all hold.
{{ recompute_as_bridge('study_study') }}

with links as (
    select * from {{ ref('study_study') }}
),

studies as (
    select * from {{ ref('study_dimension') }}
),

related as (
    select * from {{ ref('study_dimension') }}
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
        studies.study_dk,
        related.study_dk as related_study_dk,
        greatest(links.valid_from_ts, studies.valid_from_ts, related.valid_from_ts) as from_ts,
        least(links.valid_to_ts, studies.valid_to_ts, related.valid_to_ts) as to_ts
    from links
    inner join studies
        on
            links.study_sk = studies.study_sk
            and links.tenant_sk = studies.tenant_sk
            and {{ overlap('links', 'studies') }}
    inner join related
        on
            links.related_study_sk = related.study_sk
            and links.tenant_sk = related.tenant_sk
            and {{ overlap('links', 'studies', 'related') }}
)

select
    periods.study_dk,
    periods.related_study_dk,
    periods.study_sk,
    periods.related_study_sk,
    periods.relationship_type_code_sk,
    codes.cd as relationship_type_cd,
    codes.descr as relationship_type_code_descr,
    {{ extra_columns_of('study_study', 'periods') }}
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
