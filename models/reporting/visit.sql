-- One row per visit that a subject made or owes. docs/monitoring.md has the rules.
-- A full join needs USING to merge its keys, and the steps of a lateral query name its outer row.
-- noqa: disable=ST07,RF02,RF03
{% set statuses -%}
    {{ ref('subject_status') }}({{ argument('as_of') }}, {{ argument('cut_date') }})
{%- endset %}

-- Without a cut date, visits are judged on the day of the newest SV: no later one can be in it.
with studies as (
    select
        tenants.tenant_sk,
        tenants.tenant_cd,
        parts.study_id,
        cast(max(parts.as_of_ts) as date) as sent_dt,
        coalesce({{ argument('cut_date') }}, cast(max(parts.as_of_ts) as date)) as judged_dt,
        {{ argument('cut_date') }} is not null as is_cut,
        least(greatest(coalesce({{ argument('window_days') }}, 3), 0), 100000) as window_qty
    from {{ ref('dataset_part') }} as parts
    inner join {{ ref('tenant') }} as tenants on parts.tenant_sk = tenants.tenant_sk
    where parts.dataset_nm = 'SV' and parts.as_of_ts <= {{ as_of() }}
    group by tenants.tenant_sk, tenants.tenant_cd, parts.study_id
)

select
    studies.tenant_cd,
    studies.study_id,
    visits.*,
    studies.judged_dt,
    studies.sent_dt,
    studies.tenant_sk
from studies
-- Each study is worked out by itself, so that a filter keeps the others from being read.
cross join lateral (  -- noqa: ST05
    with {{ protocol_windows(ref('activity_dimension')) }},

    {{ visit_plans(ref('activity_dimension'), ref('arm_dimension'), ref('visit_plan')) }},

    {{ subjects_with_plans(ref('study_subject_dimension'), statuses) }},

    {{ visit_records(ref('study_visit_fact')) }},

    expected as (
        select
            subjects.subject_id,
            plans.*
        from subjects
        inner join plans on subjects.plan_cd is not distinct from plans.plan_cd
        -- With no record to read, every visit would look overdue.
        where (select count(*) > 0 from sv)
    ),

    -- A record that the subject's plan lacks is planned only on its own word, or for want of a TV.
    matched as materialized (
        select
            subject_id,
            coalesce(expected.visit_num, records.visit_num) as visit_num,
            case
                when expected.is_certain then coalesce(expected.visit_nm, records.visit_nm)
                else coalesce(records.visit_nm, expected.visit_nm)
            end as visit_nm,
            coalesce(expected.day_qty, records.day_qty) as day_qty,
            {{ listed(['before_qty', 'after_qty', 'order_day_qty'], 'expected') }},
            expected.key_txt is not null as is_in_plan,
            coalesce(expected.is_certain, true) as is_certain,
            coalesce(expected.is_conditional, false) as is_conditional,
            not expected.may_be_conditional as is_regular,
            expected.key_txt is not null or records.key_txt is not null and coalesce(
                records.planned_ind = 1, not records.is_described and (select count(*) = 0 from tv)
            ) as is_planned,
            records.named_key_txt is not null and records.place_num > 1 as is_repeat,
            {{ listed(['has_occurred', 'visit_dtc', 'visit_dt'], 'records') }},
            records.first_dt,
            records.last_dt,
            records.reason_txt,
            records.study_observation_sk
        from expected
        full join records using (subject_id, key_txt)
    ),

    -- Day 1 is fixed after screening, so only a protocol's own window can fault a visit before it.
    scheduled as (
        select
            *,
            case
                when is_planned then {{ date_of_study_day('day_one_dt', 'day_qty') }}
            end as due_dt,
            case
                when before_qty is not null then 'PROTOCOL' when day_qty >= 0 then 'OPTION'
            end as window_cd
        from matched
        full join subjects using (subject_id)
    ),

    -- A record with no date counts from the day for which its visit was planned.
    timed as (
        select
            *,
            due_dt - coalesce(before_qty, studies.window_qty) as opens_dt,
            due_dt + coalesce(after_qty, studies.window_qty) as closes_dt,
            is_certain and due_dt is not null and window_cd is not null as has_window,
            coalesce(first_dt, due_dt, '-infinity') <= {{ cut_date() }}
            and not (first_dt is null and is_yet_to_come) as is_by_cut
        from scheduled
        where coalesce(is_planned, has_occurred) is not null
    ),

    -- What the subject's other visits tell. One who left on no known day was there for those.
    compared as (
        select
            *,
            coalesce(
                order_day_qty < max(order_day_qty) filter (where is_step) over own,
                order_day_qty is null
                and visit_num < max(visit_num) filter (where is_step) over own,
                false
            ) as is_skipped,
            case
                when status_cd in ('COMPLETED', 'DISCONTINUED') then coalesce(
                    ended_dt, max(first_dt) filter (where has_occurred) over own, '-infinity'
                )
            end as left_dt
        from (
            select
                *,
                coalesce(has_occurred and is_by_cut, false) as is_made,
                has_occurred and is_by_cut and is_regular as is_step
            from timed
        ) as marked
        window own as (partition by subject_id)
    ),

    judged as (
        select
            *,
            case
                when is_made and is_planned is not true then 'UNPLANNED'
                when is_made and has_window and last_dt < opens_dt then 'EARLY'
                when is_made and has_window and first_dt > closes_dt then 'LATE'
                when is_made then 'DONE'
                -- Nothing else gives a row unless it was asked of a subject who was still there.
                when is_planned is not true or is_conditional or status_cd = 'FAILED' then null
                when coalesce(due_dt, first_dt) > left_dt then null
                when
                    not has_occurred and is_by_cut and is_certain
                    and (coalesce(first_dt, due_dt) is not null or not studies.is_cut)
                    then 'MISSED'
                when not is_in_plan or coalesce(status_cd, 'SCREENING') = 'SCREENING' then null
                when due_dt > studies.judged_dt then case when left_dt is null then 'UPCOMING' end
                when is_skipped or day_qty < 0 or closes_dt < left_dt
                    then case when is_certain then 'MISSED' else 'UNKNOWN' end
                when not has_occurred then 'UNKNOWN'
                when left_dt is not null then null
                when closes_dt >= studies.judged_dt then 'UPCOMING'
                when is_certain and due_dt is not null then 'OVERDUE'
                else 'UNKNOWN'
            end as visit_status_cd
        from compared
    ),

    shown as (
        select
            *,
            is_certain and visit_status_cd <> 'UNPLANNED' as is_plan_known
        from judged
        where visit_status_cd is not null
    )

    select
        subject_id,
        site_id,
        arm_cd,
        visit_num,
        visit_nm,
        visit_status_cd as status_cd,
        case when is_plan_known then day_qty end as planned_day_qty,
        case when is_plan_known then due_dt end as planned_dt,
        case when has_window then opens_dt end as window_from_dt,
        case when has_window then closes_dt end as window_to_dt,
        case when has_window then window_cd end as window_source_cd,
        case when is_made then visit_dtc end as visit_dtc,
        case when is_made then visit_dt end as visit_dt,
        case when is_made then {{ study_day_of('day_one_dt', 'visit_dt') }} end as study_day_qty,
        case when is_made and is_plan_known then visit_dt - due_dt end as offset_day_qty,
        case
            when visit_status_cd = 'EARLY' then opens_dt - visit_dt
            when visit_status_cd = 'LATE' then visit_dt - closes_dt
            when visit_status_cd = 'OVERDUE' then studies.judged_dt - closes_dt
        end as outside_day_qty,
        case
            when visit_status_cd = 'UNPLANNED' then case when is_repeat then 'REPEAT' end
            when not is_certain and is_arm_hidden then 'ARM_HIDDEN'
            when not is_certain then 'NO_ARM'
            when day_qty is null then 'NO_PLANNED_DAY'
            when day_one_dt is null then 'NO_DAY_ONE'
            when not is_made then null
            when visit_dt is null then 'NO_WHOLE_DATE'
            when not has_window then 'BEFORE_DAY_ONE'
        end as note_cd,
        case when is_by_cut then reason_txt end as reason_txt,
        cast(is_conditional as integer) as conditional_ind,
        case when is_by_cut then study_observation_sk end as study_observation_sk
    from shown
) as visits
