{#-
    What the subjects of one row of `studies` did. PostgreSQL cannot tell how many rows these steps give, so two
    large sets meet in a full join, which never runs as a nested loop.
-#}

{% macro subjects_with_plans(subjects, statuses) -%}
subjects as materialized (
    select
        subject_id, described.site_id, statuses.arm_cd, statuses.status_cd, statuses.ended_dt, described.assigned_ind = 1 and statuses.own_cd is null as is_arm_hidden,
        (
            select plan_cd from plan_codes where plan_cd in (statuses.own_cd, '') and statuses.own_cd is not null
            order by plan_cd = '' limit 1
        ) as plan_cd,
        described.inferred_ind = 0 and statuses.status_cd is null as is_yet_to_come,
        case when coalesce(statuses.status_cd, '') <> 'FAILED' then {{ trialhouse.whole_day_of('described.reference_start_dtc') }} end as day_one_dt
    from (
        select subject_id, site_id, reference_start_dtc, assigned_ind, inferred_ind from {{ subjects }} as versions
        where {{ trialhouse.of_this_study('versions') }} and {{ trialhouse.valid_as_of('versions') }}
    ) as described
    full join (
        select subject_id, arm_cd, coalesce(arm_cd, actual_arm_cd) as own_cd, status_cd, ended_dt
        from {{ statuses }} as statuses where {{ trialhouse.of_this_study('statuses') }}
    ) as statuses using (subject_id)
)
{%- endmacro %}


{% macro visit_records(facts) -%}
sv as materialized (
    select
        study_observation_sk, subject_id, visit_num, visit_nm, planned_ind, occurred_ind = 1 as has_occurred,
        {{ trialhouse.plausible_day('planned_day_qty') }} as day_qty,
        coalesce(start_dtc, end_dtc) as visit_dtc, coalesce(reason_txt, unplanned_descr) as reason_txt,
        unplanned_descr is not null as is_described
    from {{ facts }} as facts
    where {{ trialhouse.of_this_study('facts') }} and {{ trialhouse.valid_as_of('facts') }}
),

dated as materialized (
    select
        *,
        {{ trialhouse.first_day_of('visit_dtc') }} as first_dt,
        {{ trialhouse.whole_day_of('visit_dtc') }} as visit_dt,
        case
            when planned_ind = 0 or {{ trialhouse.is_named_unplanned('visit_nm') }} then null
            when visit_num is not null then cast(visit_num as text)
            else coalesce((select min(key_txt collate "C") collate "default" from tv where words_txt = {{ trialhouse.visit_words('sv.visit_nm') }}), visit_nm)
        end as named_key_txt
    from sv
),

records as (
    select
        *,
        coalesce(visit_dt, {{ trialhouse.last_day_of_partial('visit_dtc', 'first_dt') }}) as last_dt,
        case when place_num = 1 then named_key_txt end as key_txt
    from (
        select
            *,
            row_number() over (
                partition by subject_id, named_key_txt
                order by has_occurred desc, first_dt, visit_dtc collate "C", study_observation_sk
            ) as place_num
        from dated
        where coalesce(first_dt, '-infinity') <= {{ trialhouse.cut_date() }}
    ) as placed
)
{%- endmacro %}
