{#- What the protocol asks of the subjects of one row of `studies`. docs/monitoring.md has the rules. -#}

{% macro of_this_study(alias) -%}
    {{ trialhouse.same(['study_id', 'tenant_sk'], alias, 'studies') }}
{%- endmacro %}


{#- A visit's name as it is matched: `Week 2` is `WEEK2`. -#}
{% macro visit_words(name) -%}
    regexp_replace({{ trialhouse.in_capitals('left(' ~ name ~ ', 200)') }}, '[ \t\r\n\u00a0_:()]+', '', 'g')
{%- endmacro %}


{% macro is_named_unplanned(name) -%}
    coalesce({{ name }} collate "C" ~* '\m(un|non-? ?)(sched|planned)', false)
{%- endmacro %}


{% macro protocol_windows(activities) -%}
same_studies as materialized (
    select id, main_id from ({{ trialhouse.same_ids('study') }}) as merged where tenant_cd = studies.tenant_cd
),

timings as materialized (
    select
        array[activity_nm, encounter_nm, activity_descr] as names,
        {{ trialhouse.usdm_minutes("coalesce(window_lower_txt, 'P0D')") }} as before_minutes,
        {{ trialhouse.usdm_minutes("coalesce(window_upper_txt, 'P0D')") }} as after_minutes
    from {{ activities }} as activities
    where
        tenant_sk = studies.tenant_sk and {{ trialhouse.valid_as_of('activities') }}
        and coalesce(window_lower_txt, window_upper_txt) is not null
        and study_id = any(studies.study_id || array(
            select id from same_studies where main_id = (select main_id from same_studies where id = studies.study_id)
        ))
),

-- A window of some hours is about the time of day, and a name with two windows tells nothing.
windows as (
    select words_txt, min(before_qty) as before_qty, min(after_qty) as after_qty
    from (
        select
            {{ trialhouse.visit_words('name') }} as words_txt,
            {{ trialhouse.plausible_day('before_minutes / 1440') }} as before_qty,
            {{ trialhouse.plausible_day('after_minutes / 1440') }} as after_qty
        from timings cross join unnest(names) as name
        where greatest(before_minutes, after_minutes) not between 1 and 1439
    ) as named
    where before_qty is not null and after_qty is not null
    group by words_txt
    having count(distinct (before_qty, after_qty)) = 1
)
{%- endmacro %}


{% macro visit_plans(activities, arms, numbered_plans) -%}
described_arms as (
    select arm_cd from {{ arms }} as arms
    where {{ trialhouse.of_this_study('arms') }} and {{ trialhouse.valid_as_of('arms') }} and inferred_ind = 0
),

seen_visits as materialized (
    select split_part(activity_id, ':', 2) as key_txt, activity_nm, study_day_qty, start_rule_txt, arm_cd
    from {{ activities }} as activities
    where {{ trialhouse.of_this_study('activities') }} and {{ trialhouse.valid_as_of('activities') }} and starts_with(activity_id, 'VISIT:')
),

-- A blinded role gets only what the plans have in common, so for that role any arm may stand for any plan.
all_visits as (
    select * from seen_visits
    union all
    select
        key_txt, activity_nm, study_day_qty, start_rule_txt,
        coalesce((array(select arm_cd from described_arms))[dense_rank() over (order by plan_num)], '#' || plan_num)
    from {{ numbered_plans }} as numbered
    where {{ trialhouse.of_this_study('numbered') }} and {{ trialhouse.valid_as_of('numbered') }} and (select count(arm_cd) = 0 from seen_visits)
),

tv as materialized (
    select
        *,
        -- The same in every arm, so that a blinded role can tell which visits were skipped.
        min(day_qty) over by_visit as order_day_qty,
        bool_or(is_conditional) over by_visit as may_be_conditional
    from (
        select
            {{ trialhouse.number_of('key_txt') }} as visit_num,
            activity_nm as visit_nm,
            {{ trialhouse.visit_words('activity_nm') }} as words_txt,
            key_txt,
            arm_cd,
            {{ trialhouse.plausible_day('study_day_qty') }} as day_qty,
            coalesce(start_rule_txt collate "C" ~* '^\W*(only |)(if|in case|in the event|as needed|optional)\M', false)
            or coalesce(activity_nm collate "C" ~* '\m(early[ _-]*(term|disc|with|exit|end)|premature|retrieval|optional)', false)
            or coalesce(activity_nm collate "C" ~* '\m(end of|(eot|eos|et)\M|follow|final|terminat|discontinu|withdraw)', false) and study_day_qty is null
                as is_conditional
        from all_visits
        where not {{ trialhouse.is_named_unplanned('activity_nm') }}
    ) as visits
    window by_visit as (partition by key_txt)
),

plan_codes as materialized (
    select arm_cd as plan_cd from described_arms
    union
    select coalesce(arm_cd, '') from tv where arm_cd is not null or (select count(*) = 0 from described_arms)
),

-- An arm's own row goes before the one for all arms.
arm_plans as materialized (
    select distinct on (plan_codes.plan_cd, tv.key_txt) plan_codes.plan_cd, tv.*, windows.before_qty, windows.after_qty
    from tv
    inner join plan_codes on coalesce(tv.arm_cd, plan_codes.plan_cd) = plan_codes.plan_cd
    left join windows on tv.words_txt = windows.words_txt
    order by plan_codes.plan_cd, tv.key_txt, tv.arm_cd
),

plans as materialized (
    select
        plan_cd, key_txt, visit_num, visit_nm, day_qty, before_qty, after_qty, order_day_qty, is_conditional, may_be_conditional,
        true as is_certain
    from arm_plans

    union all

    select
        null, key_txt, min(visit_num), min(visit_nm collate "C") collate "default",
        case when count(day_qty) = count(*) then min(day_qty) end, min(before_qty),
        case when count(after_qty) = count(*) then min(after_qty) when count(after_qty) > 0 then 0 end,
        min(order_day_qty), bool_and(is_conditional), bool_or(may_be_conditional),
        count(*) = (select count(*) from plan_codes) and count(distinct (day_qty, before_qty, after_qty, is_conditional)) = 1
    from arm_plans
    group by key_txt
)
{%- endmacro %}
