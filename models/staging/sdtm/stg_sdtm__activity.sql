-- One row per activity and delivery: each arm's path and its steps, the visit schedule and its
-- visits, and the elements.
with steps as not materialized (
    select * from {{ ref('stg_sdtm__ta') }}
),

visits as not materialized (
    select * from {{ ref('stg_sdtm__tv') }}
)

select
    steps.tenant_sk,
    steps.load_info_sk,
    steps.study_id,
    given.activity_id,
    given.type_cd,
    given.activity_nm,
    given.activity_descr,
    given.epoch_nm,
    steps.arm_cd,
    cast(null as integer) as study_day_qty,
    null as duration_txt,
    null as start_rule_txt,
    null as end_rule_txt
from steps
cross join
    lateral (
        values
        (steps.path_activity_id, 'ARM_PATH', coalesce(steps.arm_nm, steps.arm_cd), null, null),
        (steps.step_activity_id, 'STEP', steps.step_nm, steps.step_descr, steps.epoch_nm)
    ) as given (activity_id, type_cd, activity_nm, activity_descr, epoch_nm)
where given.type_cd = 'STEP' or steps.priority_seq = 1

union all

select
    tenant_sk,
    load_info_sk,
    study_id,
    'VISITS' as activity_id,
    'VISIT_SCHEDULE' as type_cd,
    'Visit schedule' as activity_nm,
    null as activity_descr,
    null as epoch_nm,
    null as arm_cd,
    null as study_day_qty,
    null as duration_txt,
    null as start_rule_txt,
    null as end_rule_txt
from visits
where priority_seq = 1

union all

select
    tenant_sk,
    load_info_sk,
    study_id,
    activity_id,
    'VISIT' as type_cd,
    visit_nm as activity_nm,
    null as activity_descr,
    epoch_nm,
    arm_cd,
    study_day_qty,
    null as duration_txt,
    start_rule_txt,
    end_rule_txt
from visits

union all

select
    tenant_sk,
    load_info_sk,
    study_id,
    'ELEMENT:' || etcd as activity_id,
    'ELEMENT' as type_cd,
    element as activity_nm,
    null as activity_descr,
    null as epoch_nm,
    null as arm_cd,
    null as study_day_qty,
    tedur as duration_txt,
    testrl as start_rule_txt,
    teenrl as end_rule_txt
from {{ landed(source('sdtm', 'te')) }}
