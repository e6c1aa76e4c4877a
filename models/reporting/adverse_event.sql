-- One row per record of AE that had begun by the cut date. docs/safety.md has the rules.
{% set subject = ['tenant_cd', 'tenant_sk', 'study_id', 'subject_id'] %}
{% set of_subject = [
    'site_id', 'arm_cd', 'actual_arm_cd', 'first_dose_dtc', 'reference_start_dtc', 'dosed_ind',
    'death_ind', 'inferred_ind',
] %}
{% set of_event = [
    'study_observation_sk', 'valid_from_ts', 'seq_txt', 'sponsor_ref_id', 'term_cd', 'reported_txt',
    'body_system_nm', 'organ_class_nm', 'stated_start_dtc', 'start_day_qty', 'end_dtc',
    'severity_cd', 'toxicity_grade_cd', 'serious_ind', 'serious_criteria_txt', 'outcome_cd',
    'causality_cd', 'action_cd',
] %}

-- Each event gets its subject's columns through a window. For a join, PostgreSQL expects so few
-- rows that it would go through all subjects again for each event.
with stacked as (
    select
        tenants.tenant_cd,
        {{ listed(subject[1:], 'facts') }},
        null as {{ of_subject | join(', null as ') }},
        {{ listed(of_event) }}
    from {{ ref('study_observation_fact') }} as facts
    inner join {{ ref('study_observation_dimension') }} as topics
        on {{ same(['study_observation_dk', 'tenant_sk'], 'facts', 'topics') }}
    inner join {{ ref('tenant') }} as tenants on facts.tenant_sk = tenants.tenant_sk
    where facts.dataset_nm = 'AE' and facts.occurred_ind <> 0 and {{ valid_as_of('facts') }}

    union all

    select
        {{ listed(subject + of_subject) }},
        null as {{ of_event | join(', null as ') }}
    from {{ ref('subject_safety') }}({{ argument('as_of') }}, {{ argument('cut_date') }})
),

events as (
    select
        {{ listed(subject + of_event) }},
        {% for column in of_subject %}
            min({{ column }}) over (partition by {{ listed(subject) }}) as {{ column }},
        {% endfor %}
        {{ known_part('stated_start_dtc', -1) }} as latest_start_dtc,
        {{ known_part('end_dtc', -1) }} as latest_end_dtc,
        {{ in_capitals('severity_cd') }} as severity_txt,
        {{ grade_of('stacked') }} as grade_num,
        {{ is_fatal('stacked') }} as is_fatal
    from stacked
),

-- Regular expressions take most of the time, and only an interval needs another.
timed as (
    select
        *,
        case
            when strpos(stated_start_dtc, '/') > 0 then {{ known_part('stated_start_dtc') }}
            else latest_start_dtc
        end as earliest_start_dtc
    from events
)

select
    tenant_cd,
    study_id,
    subject_id,
    site_id,
    arm_cd,
    actual_arm_cd,
    term_cd,
    coalesce(body_system_nm, organ_class_nm) as body_system_nm,
    coalesce(severity_txt, 'GRADE ' || grade_num) as severity_cd,
    coalesce(serious_ind, cast(serious_criteria_txt is not null or is_fatal as integer))
        as serious_ind,
    case
        when coalesce(dosed_ind, 0) = 0 then 0
        when {{ surely_before('latest_start_dtc', 'first_dose_dtc') }} then 0
        -- An end before the start is a mistake, and rules nothing out.
        when
            {{ surely_before('latest_end_dtc', 'first_dose_dtc') }}
            and not {{ surely_before('latest_end_dtc', 'earliest_start_dtc') }}
            then 0
        -- Data that was made anonymous may have study days and no dates.
        when
            latest_start_dtc is null and start_day_qty < 0
            and not {{ surely_before('first_dose_dtc', 'reference_start_dtc') }}
            then 0
        else 1
    end as emergent_ind,
    reported_txt,
    stated_start_dtc as start_dtc,
    end_dtc,
    first_dose_dtc,
    coalesce(dosed_ind, 0) as dosed_ind,
    case
        when severity_txt = 'MILD' then 1
        when severity_txt = 'MODERATE' then 2
        when severity_txt = 'SEVERE' then 3
        when severity_txt like 'LIFE_THREATENING' then 4
        when severity_txt in ('FATAL', 'DEATH') then 5
        else cast(substring(severity_txt from '^(?:GRADE *)?([1-5])(?![0-9])') as integer)
    end as severity_num,
    grade_num,
    serious_ind as stated_serious_ind,
    serious_criteria_txt,
    cast(is_fatal and coalesce(death_ind, 1) = 1 as integer) as fatal_ind,
    outcome_cd,
    causality_cd,
    action_cd,
    seq_txt,
    sponsor_ref_id,
    coalesce(inferred_ind, 1) as inferred_ind,
    valid_from_ts,
    study_observation_sk,
    tenant_sk
from timed
where
    study_observation_sk is not null
    and (
        {{ argument('cut_date') }} is null
        or coalesce({{ first_day_of('earliest_start_dtc') }}, '-infinity') <= {{ cut_date() }}
    )
