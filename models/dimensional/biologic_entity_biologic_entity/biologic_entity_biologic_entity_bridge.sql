-- One row per period in which a link and a version of each of its two ends all hold.
{{ recompute_as_bridge('biologic_entity_biologic_entity') }}

with links as (
    select * from {{ ref('biologic_entity_biologic_entity') }}
),

people as (
    select * from {{ ref('biologic_entity_dimension') }}
),

relatives as (
    select * from {{ ref('biologic_entity_dimension') }}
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
        people.biologic_entity_dk,
        relatives.biologic_entity_dk as related_biologic_entity_dk,
        greatest(links.valid_from_ts, people.valid_from_ts, relatives.valid_from_ts) as from_ts,
        least(links.valid_to_ts, people.valid_to_ts, relatives.valid_to_ts) as to_ts
    from links
    inner join people
        on
            links.biologic_entity_sk = people.biologic_entity_sk
            and links.tenant_sk = people.tenant_sk
            and {{ overlap('links', 'people') }}
    inner join relatives
        on
            links.related_biologic_entity_sk = relatives.biologic_entity_sk
            and links.tenant_sk = relatives.tenant_sk
            and {{ overlap('links', 'people', 'relatives') }}
)

select
    periods.biologic_entity_dk,
    periods.related_biologic_entity_dk,
    periods.biologic_entity_sk,
    periods.related_biologic_entity_sk,
    periods.relationship_type_code_sk,
    codes.cd as relationship_type_cd,
    codes.descr as relationship_type_code_descr,
    periods.relationship_txt,
    {{ extra_columns_of('biologic_entity_biologic_entity', 'periods') }}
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
