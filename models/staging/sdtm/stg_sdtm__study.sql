-- One row per delivery of TS.
select
    tenant_sk,
    load_info_sk,
    study_id,
    max(value_txt) filter (where is_first and parameter_cd = 'TITLE') as study_nm,
    max(value_txt) filter (where is_first and parameter_cd = 'STYPE') as type_cd,
    max(value_txt) filter (where is_first and parameter_cd = 'REGID') as registry_id,
    max(value_txt) filter (where is_first and parameter_cd = 'SPECIES') as species_cd,
    max(value_txt) filter (where is_first and parameter_cd = 'SPREFID') as sponsor_study_id
from {{ ref('stg_sdtm__ts') }}
group by tenant_sk, load_info_sk, study_id
