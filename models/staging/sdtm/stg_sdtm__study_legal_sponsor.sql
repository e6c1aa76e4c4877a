-- One row per sponsor and delivery of TS. Of several, the first by TSSEQ is the primary one.
select
    tenant_sk,
    load_info_sk,
    study_id,
    value_txt as party_nm,
    cast(is_first as integer) as primary_ind
from {{ ref('stg_sdtm__ts') }}
where parameter_cd = 'SPONSOR' and value_txt is not null
