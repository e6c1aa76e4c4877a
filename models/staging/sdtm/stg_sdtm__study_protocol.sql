-- One row per delivery of TS. SDTM knows one protocol per study, under the study's id.
{% set staging = schemas().staging %}
-- The parts of a study add up. Of any other values, the first counts.
with ts as (
    select
        *,
        cast({{ staging }}.to_integer(value_txt) as bigint)
        * coalesce(part_qty, case when is_first then 1 end) as subject_qty
    from {{ ref('stg_sdtm__ts') }}
)

select
    tenant_sk,
    load_info_sk,
    study_id,
    study_id as protocol_id,
    max(value_txt) filter (where is_first and parameter_cd = 'TITLE') as title_txt,
    string_agg(value_txt, '/' order by value_txt collate "C")
    filter (where parameter_cd = 'TPHASE') as phase_cd,
    {{ staging }}.to_integer(
        cast(sum(subject_qty) filter (where parameter_cd = 'PLANSUB') as text)
    ) as planned_subject_qty,
    {{ staging }}.to_integer(
        cast(sum(subject_qty) filter (where parameter_cd = 'ACTSUB') as text)
    ) as actual_subject_qty
from ts
group by tenant_sk, load_info_sk, study_id
