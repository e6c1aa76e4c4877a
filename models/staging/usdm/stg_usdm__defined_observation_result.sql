-- The conditions that links name, and those that apply to nothing in the schedule.
with conditions as (
    select
        tenant_sk,
        load_info_sk,
        study_id,
        result_id,
        result_descr
    from {{ ref('stg_usdm__link') }}
    where is_kept and result_id is not null
    union all
    select
        designs.tenant_sk,
        designs.load_info_sk,
        designs.study_id,
        listed.result_id,
        listed.result_descr
    from {{ ref('stg_usdm__design') }} as designs
    cross join {{ usdm_conditions('designs', 'listed') }}
)

select distinct on (tenant_sk, load_info_sk, result_id)
    tenant_sk,
    load_info_sk,
    study_id,
    result_id,
    result_descr
from conditions
order by tenant_sk, load_info_sk, result_id, {{ bytewise('result_descr') }}
