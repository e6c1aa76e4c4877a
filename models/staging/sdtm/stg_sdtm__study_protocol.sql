-- One row per delivery of TS. SDTM knows one protocol per study, under the study's id.
{% set staging = schemas().staging %}
with ts as (
    select
        *,
        cast({{ staging }}.to_integer(value_txt) as bigint)
        * coalesce(part_qty, cast(is_first as integer)) as subject_qty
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
    {% for parameter, column in [('PLANSUB', 'planned'), ('ACTSUB', 'actual')] %}
        {{ staging }}.to_integer(cast(
            sum(subject_qty)
            filter (where parameter_cd = '{{ parameter }}' and (is_first or part_qty > 0)) as text
        )) as {{ column }}_subject_qty{{ ',' if not loop.last }}
    {% endfor %}
from ts
group by tenant_sk, load_info_sk, study_id
