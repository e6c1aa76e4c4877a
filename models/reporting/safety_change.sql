-- One row per event, first dose, death or arm that has moved a study's safety table between
-- `from_ts`, or else its last transfer but one, and `as_of`. docs/safety.md has the rules.
{% set subject = ['tenant_cd', 'tenant_sk', 'study_id', 'subject_id'] %}
{% set words = {
    'term_cd': 'term', 'body_system_nm': 'body system', 'start_dtc': 'start',
    'severity_cd': 'severity', 'grade_num': 'grade', 'serious_ind': 'serious',
    'fatal_ind': 'fatal', 'emergent_ind': 'emergent',
} %}
{% set arm_words = {'arm_cd': 'arm', 'actual_arm_cd': 'actual arm'} %}
{% set same_start = subject + ['about_cd', 'reported_txt', 'start_dtc'] %}
{% set compared = words | list + arm_words | list + ['end_dtc', 'sponsor_ref_id', 'outcome_cd'] %}
{% set same_values = (same_start + compared) | unique | list %}
{% set typed %}
    site_id text, arm_cd text, actual_arm_cd text, term_cd text, body_system_nm text,
    start_dtc text, severity_cd text, severity_num integer, grade_num integer, serious_ind integer,
    fatal_ind integer, emergent_ind integer, seq_txt text, study_observation_sk bigint,
    is_repeated boolean
{% endset %}
{% set earlier = 'as_of => study_starts.start_ts, cut_date => ' ~ argument('cut_date') %}

with study_starts as (
    {{ study_spans(ref('study'), ref('load_info'), end=as_of()) }}
),

-- The order keeps the subquery apart, so that it reads one study. Unlike an offset, it lets a
-- caller's filter in, by which the planner knows that study's size.
earlier_records as (
    select held.*
    from study_starts
    inner join lateral (
        select * from {{ ref('safety_record') }}({{ earlier }}) as own
        where {{ same(['study_id', 'tenant_sk'], 'own', 'study_starts') }}
        order by own.study_id
    ) as held on {{ same(['study_id', 'tenant_sk'], 'held', 'study_starts') }}
),

later_records as (
    {{ safety_records(ref('adverse_event'), ref('subject_safety')) }}
),

records as (
    select
        *,
        false as is_new
    from earlier_records

    union all

    select
        *,
        true as is_new
    from later_records
),

-- Most records have a twin at the other time, and need no closer look.
counted as (
    select
        *,
        bool_or(is_new) over same_start and not bool_and(is_new) over same_start as is_repeated,
        row_number() over (
            partition by {{ listed(same_values) }}, is_new
            order by coalesce(severity_num, 0), study_observation_sk
        ) as twin_num,
        least(
            count(*) filter (where is_new) over same_values,
            count(*) filter (where not is_new) over same_values
        ) as twin_qty
    from records
    window
        same_start as (partition by {{ listed(same_start) }}),
        same_values as (partition by {{ listed(same_values) }})
),

-- Pairing the mildest first finds no event worse that need not be.
placed as (
    select
        *,
        row_number() over (
            partition by {{ listed(subject) }}
            order by
                fatal_ind, serious_ind, coalesce(grade_num, 0), coalesce(severity_num, 0),
                study_observation_sk
        ) as place_num
    from counted
    where twin_num > twin_qty
),

-- A subject has one first dose and one death at a time. They have no term, so they always pair.
gathered as (
    select
        {{ listed(subject) }},
        about_cd,
        array_agg(to_jsonb(placed)) as record_jsons
    from placed
    group by {{ listed(subject) }}, about_cd
),

judged as (
    select
        {{ listed(subject + ['about_cd'], 'gathered') }},
        coalesce(pairs.new_json, pairs.old_json) as record_json,
        case
            when pairs.old_json is null then 'NEW'
            when pairs.new_json is null then 'GONE'
            when news.fatal_ind > olds.fatal_ind or news.serious_ind > olds.serious_ind then 'WORSE'
            -- Severity and grade are scales of their own. A first rating is worse from 3 on.
            when news.grade_num > olds.grade_num then 'WORSE'
            when news.severity_num > olds.severity_num then 'WORSE'
            when
                coalesce(olds.grade_num, olds.severity_num) is null
                and greatest(news.grade_num, news.severity_num) >= 3
                then 'WORSE'
            else 'CHANGED'
        end as change_cd,
        case
            when gathered.about_cd = 'EVENT' then {{ differences_in_words(words, 'olds', 'news') }}
            when gathered.about_cd = 'DOSED'
                then {{ differences_in_words(arm_words, 'olds', 'news') }}
        end as difference_txt
    from gathered
    cross join lateral {{ this.schema }}._pair_events(gathered.record_jsons) as pairs
    cross join lateral jsonb_to_record(pairs.old_json) as olds ({{ typed }})
    cross join lateral jsonb_to_record(pairs.new_json) as news ({{ typed }})
)

select
    judged.tenant_cd,
    judged.study_id,
    judged.change_cd,
    case
        when judged.about_cd = 'DOSED' and judged.change_cd = 'CHANGED' then 'ARM'
        else judged.about_cd
    end as about_cd,
    judged.subject_id,
    {{ listed(['site_id', 'arm_cd', 'actual_arm_cd', 'term_cd', 'body_system_nm'], 'shown') }},
    case
        when judged.about_cd = 'EVENT' or judged.change_cd <> 'CHANGED' then shown.start_dtc
    end as start_dtc,
    {{ listed(['severity_cd', 'serious_ind', 'fatal_ind', 'emergent_ind', 'seq_txt'], 'shown') }},
    shown.study_observation_sk,
    case
        when judged.change_cd in ('WORSE', 'CHANGED') then judged.difference_txt
        when shown.is_repeated and judged.change_cd = 'NEW'
            then 'repeats an earlier record''s term and start'
        when shown.is_repeated then 'a record with its term and start remains'
    end as detail_txt,
    judged.tenant_sk
from judged
cross join lateral jsonb_to_record(judged.record_json) as shown ({{ typed }})
where judged.change_cd in ('NEW', 'GONE') or judged.difference_txt <> ''

{{ define_pair_events(words | list) }}
