-- One row per version of a visit that TV plans for one arm, with a number in place of the arm.
{{ recompute_by('study_id') }}

with visits as not materialized (
    select
        study_id,
        tenant_sk,
        arm_cd,
        split_part(activity_id, ':', 2) as key_txt,
        activity_nm,
        study_day_qty,
        start_rule_txt,
        valid_from_ts,
        valid_to_ts
    from {{ changed_part(ref('activity_dimension'), 'study_id') }}
    where starts_with(activity_id, 'VISIT:') and arm_cd is not null
),

-- Plans are numbered by what they hold, so the number tells nothing of the arm.
plans as (
    select
        study_id,
        tenant_sk,
        arm_cd,
        row_number() over (
            partition by study_id, tenant_sk
            order by
                string_agg(
                    concat_ws(
                        '|', key_txt, activity_nm, study_day_qty, start_rule_txt,
                        extract(epoch from valid_from_ts), extract(epoch from valid_to_ts)
                    ),
                    '|' order by key_txt collate "C", valid_from_ts
                ) collate "C"
        ) as plan_num
    from visits
    group by study_id, tenant_sk, arm_cd
)

select distinct on (
    visits.study_id, visits.tenant_sk, plans.plan_num, visits.key_txt, visits.valid_from_ts
)
    visits.study_id,
    cast(plans.plan_num as integer) as plan_num,
    visits.key_txt,
    visits.activity_nm,
    visits.study_day_qty,
    visits.start_rule_txt,
    visits.valid_from_ts,
    visits.valid_to_ts,
    visits.tenant_sk
from visits
inner join plans on {{ same(['study_id', 'tenant_sk', 'arm_cd'], 'visits', 'plans') }}
order by
    visits.study_id, visits.tenant_sk, plans.plan_num, visits.key_txt, visits.valid_from_ts,
    visits.study_day_qty, {{ bytewise('visits.activity_nm') }}
