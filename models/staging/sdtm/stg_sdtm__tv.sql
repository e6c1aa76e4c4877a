-- One row per planned visit and delivery of TV. A visit with an arm is that arm's alone.
{% set staging = schemas().staging %}
with tv as (
    select
        *,
        {{ staging }}.to_number(visitnum) as visit_num,
        'VISIT:' || coalesce(cast({{ staging }}.to_number(visitnum) as text), visitnum)
        || coalesce(':' || armcd, '') as activity_id
    from {{ landed(source('sdtm', 'tv')) }}
),

-- 1 and 1.0 are one visit.
visits as (
    select distinct on (tenant_sk, load_info_sk, activity_id) *
    from tv
    order by tenant_sk, load_info_sk, activity_id, visitnum collate "C"
)

select
    tenant_sk,
    load_info_sk,
    study_id,
    activity_id,
    visit as visit_nm,
    armcd as arm_cd,
    epoch as epoch_nm,
    tvstrl as start_rule_txt,
    tvenrl as end_rule_txt,
    {{ staging }}.to_integer(visitdy) as study_day_qty,
    cast(row_number() over (
        partition by tenant_sk, load_info_sk order by visit_num, activity_id collate "C"
    ) as integer) as priority_seq
from visits
