-- One row per row of an SDTM or SEND delivery, with the values in it that could not be read.
{% set staging = schemas().staging %}
select
    tenant_sk,
    load_info_sk,
    row_num,
    key_txt,
    problems
from {{ ref('stg_sdtm__dm') }}

union all

select
    tenant_sk,
    load_info_sk,
    row_num,
    usubjid as key_txt,
    {{ problems({'dsstdtc': 'dtc', 'dsdtc': 'dtc'}) }} as problems
from {{ landed(source('sdtm', 'ds')) }}

union all

select
    tenant_sk,
    load_info_sk,
    row_num,
    armcd as key_txt,
    {{ problems({'taetord': 'number'}) }} as problems
from {{ landed(source('sdtm', 'ta')) }}

union all

select
    tenant_sk,
    load_info_sk,
    row_num,
    visitnum as key_txt,
    {{ problems({'visitnum': 'number', 'visitdy': 'integer'}) }} as problems
from {{ landed(source('sdtm', 'tv')) }}

union all

select
    tenant_sk,
    load_info_sk,
    row_num,
    parameter_cd as key_txt,
    array[jsonb_build_array(kind_cd, 'tsval', value_txt)] as problems
from (  -- noqa: ST05
    select
        *,
        case
            when parameter_cd in ('TITLE', 'STYPE')
                then case when not is_first then 'UNUSED_VALUE' end
            when parameter_cd in ('PLANSUB', 'ACTSUB')
                then
                    case
                        when {{ staging }}.to_integer(value_txt) is null then 'BAD_VALUE'
                        when not is_first and part_qty is null then 'UNUSED_VALUE'
                    end
            when {{ staging }}.first_day(value_txt) is null then 'BAD_VALUE'
            when
                parameter_cd = 'SENDTC'
                and {{ staging }}.last_day(value_txt) < min({{ staging }}.first_day(value_txt))
                filter (where parameter_cd = 'SSTDTC') over (partition by tenant_sk, load_info_sk)
                then 'END_BEFORE_START'
        end as kind_cd
    from {{ ref('stg_sdtm__ts') }}
    where
        parameter_cd in ('TITLE', 'STYPE', 'PLANSUB', 'ACTSUB', 'SSTDTC', 'SENDTC')
        and value_txt is not null
) as ts
where kind_cd is not null
