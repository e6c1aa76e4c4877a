-- One row per delivery of TS. SDTM knows one protocol per study, under the study's id.
{% set staging = schemas().staging %}
select
    tenant_sk,
    load_info_sk,
    study_id,
    study_id as protocol_id,
    max(value_txt) filter (where is_first and parameter_cd = 'TITLE') as title_txt,
    max(value_txt) filter (where is_first and parameter_cd = 'TPHASE') as phase_cd,
    {{ staging }}.to_integer(
        max(value_txt) filter (where is_first and parameter_cd = 'PLANSUB')
    ) as planned_subject_qty,
    {{ staging }}.to_integer(
        max(value_txt) filter (where is_first and parameter_cd = 'ACTSUB')
    ) as actual_subject_qty
from {{ ref('stg_sdtm__ts') }}
group by tenant_sk, load_info_sk, study_id
