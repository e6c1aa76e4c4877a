-- One row per row of an SDTM or SEND delivery, with the values in it that could not be read.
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
    tsparmcd as key_txt,
    {{ problems({'tsval': 'integer'}) }} as problems
from {{ landed(source('sdtm', 'ts')) }}
where upper(tsparmcd) in ('PLANSUB', 'SPLANSUB', 'ACTSUB')
