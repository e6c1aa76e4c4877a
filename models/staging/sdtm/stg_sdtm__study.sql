-- One row per delivery of TS.
{% set staging = schemas().staging %}
select
    tenant_sk,
    load_info_sk,
    study_id,
    max(value_txt) filter (where is_first and parameter_cd = 'TITLE') as study_nm,
    max(value_txt) filter (where is_first and parameter_cd = 'STYPE') as type_cd,
    max(value_txt) filter (where is_first and parameter_cd = 'REGID') as registry_id,
    string_agg(value_txt, '/' order by value_txt collate "C")
    filter (where parameter_cd = 'SPECIES') as species_cd,
    max(value_txt) filter (where is_first and parameter_cd = 'SPREFID') as sponsor_study_id,
    string_agg(value_txt, ', ' order by value_txt collate "C")
    filter (where not is_first and parameter_cd in ('REGID', 'SPREFID')) as alias_txt,
    min({{ staging }}.first_day(value_txt))
    filter (where parameter_cd = 'SSTDTC') as effective_from_dt,
    max({{ staging }}.last_day(value_txt))
    filter (where parameter_cd = 'SENDTC') as effective_to_dt
from {{ ref('stg_sdtm__ts') }}
group by tenant_sk, load_info_sk, study_id
