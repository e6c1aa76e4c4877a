-- One row per code: those of the seeds, and those that only the input has, described by themselves.
-- On Citus a tenant's policy lists its codes, and so follows this table.
{{ after_refresh(access_statement()) if is_on_citus() and access_statement() }}
{{ wait_for(ref('tenant')) }}
{% set staging = schemas().staging %}
with seeded as (
    {{ seeded_codes() }}
),

codes as (
    select
        *,
        1 as seeded_ind
    from seeded
    union all
    select distinct
        domain_cd,
        cd,
        cd as descr,
        0 as seeded_ind
    from {{ ref('int_unknown_code') }}
),

-- A seed that repeats a code, or has just gained an unknown one, still gives one row.
distinct_codes as (
    select distinct on (domain_cd, cd)
        domain_cd,
        cd,
        seeded_ind,
        {{ staging }}.code_key(domain_cd, cd) as code_sk,
        coalesce(descr, cd) as descr
    from codes
    order by
        domain_cd asc, cd asc, seeded_ind desc, coalesce(descr, cd) = cd asc,
        coalesce(descr, cd) collate "C" asc
),

compared as (
    select
        *,
        lag(domain_cd || ' ' || cd) over (partition by code_sk order by cd) as other_code
    from distinct_codes
)

select
    code_sk,
    domain_cd,
    cast(cd as varchar(80)) as cd,
    cast(descr as varchar(250)) as descr,
    seeded_ind
from compared
where
    case
        when other_code is null then true
        else {{ staging }}.stop_on_collision('code', other_code, domain_cd || ' ' || cd)
    end
