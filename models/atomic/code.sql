-- One row per code: those of the seeds, and those that only the input has, described by themselves.
{% set staging = schemas().staging %}
with codes as (
    {{ seeded_codes() }}
    union all
    select distinct
        domain_cd,
        cd,
        cd as descr
    from {{ ref('int_unknown_code') }}
),

-- A seed that repeats a code, or has just gained an unknown one, still gives one row.
distinct_codes as (
    select distinct on (domain_cd, cd)
        domain_cd,
        cd,
        {{ staging }}.code_key(domain_cd, cd) as code_sk,
        coalesce(descr, cd) as descr
    from codes
    order by domain_cd, cd, coalesce(descr, cd) = cd, coalesce(descr, cd)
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
    cast(descr as varchar(250)) as descr
from compared
where
    case
        when other_code is null then true
        else {{ staging }}.stop_on_collision('code', other_code, domain_cd || ' ' || cd)
    end
