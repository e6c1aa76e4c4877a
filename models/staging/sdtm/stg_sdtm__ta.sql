-- One row per step of an arm and delivery of TA, with the ids of the activities that it gives.
{% set staging = schemas().staging %}
with ta as (
    select
        *,
        {{ staging }}.to_number(taetord) as step_num,
        coalesce(cast({{ staging }}.to_number(taetord) as text), taetord) as step_txt
    from {{ landed(source('sdtm', 'ta')) }}
),

-- 1 and 1.0 are one step.
steps as (
    select distinct on (tenant_sk, load_info_sk, armcd, step_txt) *
    from ta
    order by tenant_sk, load_info_sk, armcd, step_txt, taetord collate "C"
)

select
    tenant_sk,
    load_info_sk,
    study_id,
    armcd as arm_cd,
    first_value(arm) over in_order as arm_nm,
    'ARM:' || armcd as path_activity_id,
    'STEP:' || step_txt || ':' || armcd as step_activity_id,
    'ELEMENT:' || etcd as element_activity_id,
    coalesce(element, etcd, epoch) as step_nm,
    epoch as epoch_nm,
    nullif(concat_ws(' ', tabranch, tatrans), '') as step_descr,
    cast(row_number() over in_order as integer) as priority_seq
from steps
window in_order as (
    partition by tenant_sk, load_info_sk, armcd order by step_num, step_txt collate "C"
)
