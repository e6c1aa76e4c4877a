-- One row per milestone that bears on a subject's status, and period in which it means one thing.
-- All that needs a subject's arm, a subcategory or the seed is decided here, since a blinded role
-- may read none of those. That role gets a reading which is the same in every arm; where the full
-- one differs, it is a further, hidden row. Each `period` is a set of source times.
{% set staging = schemas().staging %}
{% set anchors = ref('study_subject_milestone') %}
{% set details = ref('study_subject_milestone_detail') %}
{% set subjects, starts = ref('study_subject_dimension'), ref('stated_start') %}
{% set study = ['study_id', 'tenant_sk'] %}

with terms as (
    {{ status_terms(seed('status_term')) }}
),

versions as not materialized (
    select
        {{ listed([
            'study_subject_milestone_sk', 'study_subject_sk', 'reported_txt', 'subcategory_cd',
            'valid_from_ts', 'valid_to_ts', 'load_info_sk', 'tenant_sk',
        ], 'details') }},
        anchors.study_id,
        anchors.milestone_dtc,
        anchors.category_cd,
        anchors.epoch_nm,
        {{ in_capitals('coalesce(anchors.term_cd, details.reported_txt)') }} as term_cd,
        {{ stated_from_dt('study_subject_milestone', 'details', work_or('starts', starts)) }}
            as stated_dt
    from {{ work_or('details', details) }} as details
    inner join {{ changed_part(anchors, 'study_id') }} as anchors
        on {{ same(['study_subject_milestone_sk', 'tenant_sk'], 'details', 'anchors') }}
),

-- One milestone can end the treatment and the study, and then has both subcategories.
milestones as not materialized (
    select
        versions.*,
        tsmultirange(tsrange(versions.valid_from_ts, versions.valid_to_ts)) as period,
        nullif(parts.txt, '(none)') as part_txt
    from versions
    cross join
        unnest(string_to_array(coalesce(versions.subcategory_cd, '(none)'), '; ')) as parts (txt)
),

-- A study has few spellings, and each is looked up once.
spellings as (
    select distinct
        milestones.tenant_sk,
        sent.variable_cd,
        left(sent.txt, 200) as txt
    from milestones
    cross join
        lateral unnest(
            array['TERM', 'CATEGORY', 'SUBCATEGORY', 'SUBCATEGORY', 'EPOCH'],
            array[
                milestones.term_cd, milestones.category_cd, milestones.category_cd,
                milestones.part_txt, milestones.epoch_nm
            ]
        ) as sent (variable_cd, txt)
    where sent.txt is not null
),

worded as {{ materialized() }} (
    select
        *,
        {{ as_words('txt') }} as words_txt
    from spellings
),

meanings as {{ materialized() }} (
    select
        worded.tenant_sk,
        worded.variable_cd,
        worded.txt,
        worded.words_txt,
        (array_agg(
            terms.meaning_cd
            order by
                strpos(terms.pattern_txt, '%') > 0,
                -length(terms.pattern_txt), terms.meaning_cd
        ))[1] as meaning_cd
    from worded
    left join terms
        on worded.variable_cd = terms.variable_cd and worded.words_txt like terms.pattern_txt
    group by worded.tenant_sk, worded.variable_cd, worded.txt, worded.words_txt
),

-- A category that is none of SDTM's, such as END OF TREATMENT, serves as a subcategory.
looked_up as not materialized (
    select
        milestones.*,
        term.meaning_cd as term_meaning_cd,
        category.meaning_cd as category_meaning_cd,
        epoch.words_txt as epoch_txt,
        part.words_txt as part_words_txt,
        case
            when milestones.part_txt is not null then coalesce(part.meaning_cd, 'UNKNOWN')
            when {{ bytewise('milestones.category_cd') }} !~* '^DISPOSITION( EVENT)?$'
                then implied.meaning_cd
        end as part_cd,
        coalesce(epoch.meaning_cd, part.meaning_cd) as stage_cd
    from milestones
    {% for alias, variable, column in [
        ('term', 'TERM', 'term_cd'), ('category', 'CATEGORY', 'category_cd'),
        ('part', 'SUBCATEGORY', 'part_txt'), ('implied', 'SUBCATEGORY', 'category_cd'),
        ('epoch', 'EPOCH', 'epoch_nm'),
    ] %}
        left join meanings as {{ alias }}
            on
                milestones.tenant_sk = {{ alias }}.tenant_sk
                and {{ alias }}.variable_cd = '{{ variable }}'
                and left(milestones.{{ column }}, 200) = {{ alias }}.txt
    {% endfor %}
),

-- An entry or a death counts in any category. A term that no rule knows is taken for leaving early.
events as not materialized (
    select
        *,
        case
            when term_meaning_cd like '%COMPLETION' then 'COMPLETION'
            else coalesce(term_meaning_cd, 'DISCONTINUATION')
        end as meaning_cd
    from looked_up
    where
        term_meaning_cd in ('ENTRY', 'DEATH', 'PLANNED_DEATH')
        or term_meaning_cd is distinct from 'NONE' and category_meaning_cd is distinct from 'OTHER'
),

own_subcategories as (
    select
        study_id,
        tenant_sk,
        range_agg(period) as period
    from events
    where part_cd = 'STUDY' and meaning_cd <> 'ENTRY'
    group by study_id, tenant_sk
),

steps as not materialized (
    select
        study_id,
        tenant_sk,
        arm_cd,
        {{ as_words('epoch_nm') }} as epoch_txt,
        {{ as_words('activity_nm') }} as name_txt,
        {{ staging }}.to_number(split_part(activity_id, ':', 2)) as step_num,
        tsmultirange(tsrange(valid_from_ts, valid_to_ts)) as period
    from {{ changed_part(ref('activity_dimension'), 'study_id') }}
    where type_cd in ('STEP', 'ARM_PATH')
),

-- A subcategory that the seed lacks is a treatment while an arm or a step is named after it.
drugs as (
    select
        unknown_parts.study_id,
        unknown_parts.tenant_sk,
        unknown_parts.part_words_txt,
        range_agg(steps.period) as period
    from (  -- noqa: ST05
        select distinct
            study_id,
            tenant_sk,
            part_words_txt
        from events
        where part_cd = 'UNKNOWN'
    ) as unknown_parts
    inner join steps
        on
            {{ same(study, 'unknown_parts', 'steps') }}
            and strpos(
                ' ' || replace(steps.name_txt, '+', ' ') || ' ',
                ' ' || unknown_parts.part_words_txt || ' '
            ) > 0
    group by unknown_parts.study_id, unknown_parts.tenant_sk, unknown_parts.part_words_txt
),

ordered_steps as (
    select
        *,
        period - coalesce(range_agg(period) over (
            partition by tenant_sk, study_id, arm_cd order by step_num desc, epoch_txt collate "C"
            groups between unbounded preceding and 1 preceding
        ), '{}') as last_period
    from steps
    where epoch_txt is not null and step_num is not null
),

-- While an arm has the epoch, and ends with another.
earlier_epochs as (
    select
        study_id,
        tenant_sk,
        arm_cd,
        epoch_txt,
        range_agg(period) - range_agg(last_period) as period
    from ordered_steps
    group by study_id, tenant_sk, arm_cd, epoch_txt
),

-- A subject with no known arm may be in any. DM can say that it has left all the same.
going_on as (
    select
        subjects.study_subject_sk,
        subjects.tenant_sk,
        earlier_epochs.epoch_txt,
        {% set while_held -%}
            earlier_epochs.period
            * tsmultirange(tsrange(subjects.valid_from_ts, subjects.valid_to_ts))
        {%- endset %}
        range_agg({{ while_held }}) as any_arm_period,
        range_agg({{ while_held }}) filter (
            where earlier_epochs.arm_cd
            = coalesce(subjects.arm_cd, subjects.actual_arm_cd, earlier_epochs.arm_cd)
        ) as own_arm_period
    from {{ work_or('subjects', subjects) }} as subjects
    inner join earlier_epochs on {{ same(study, 'subjects', 'earlier_epochs') }}
    where
        subjects.participation_end_dtc is null
        and (subjects.study_subject_sk, subjects.tenant_sk) in (
            select
                events.study_subject_sk,
                events.tenant_sk
            from events
            where events.meaning_cd = 'COMPLETION'
        )
    group by subjects.study_subject_sk, subjects.tenant_sk, earlier_epochs.epoch_txt
),

-- When the milestone is about something less than the study, and when about just one epoch.
narrowed as (
    select
        events.*,
        readers.is_blinded,
        case
            when events.meaning_cd not in ('COMPLETION', 'DISCONTINUATION') then '{}'
            when events.part_cd = 'TREATMENT' or events.term_meaning_cd = 'TREATMENT_COMPLETION'
                then events.period
            -- It may be one arm's drug, and the seed may know the other's.
            when events.part_cd = 'UNKNOWN' and readers.is_blinded then events.period
            when events.part_cd in ('UNKNOWN', 'FOLLOW_UP')
                then
                    events.period
                    * (coalesce(own_subcategories.period, '{}') + coalesce(drugs.period, '{}'))
            else '{}'
        end as part_period,
        case
            when events.meaning_cd <> 'COMPLETION' then '{}'
            when
                'SCREENING' in (events.stage_cd, events.part_cd)
                or events.term_meaning_cd = 'SCREENING_COMPLETION'
                then events.period
            when readers.is_blinded then events.period * coalesce(going_on.any_arm_period, '{}')
            else events.period * coalesce(going_on.own_arm_period, '{}')
        end as epoch_period
    from events
    cross join unnest(array[true, false]) as readers (is_blinded)
    left join own_subcategories on {{ same(study, 'events', 'own_subcategories') }}
    left join drugs on {{ same(study + ['part_words_txt'], 'events', 'drugs') }}
    left join going_on
        on {{ same(['study_subject_sk', 'epoch_txt', 'tenant_sk'], 'events', 'going_on') }}
),

scoped as (
    select
        narrowed.study_subject_milestone_sk,
        narrowed.study_subject_sk,
        narrowed.study_id,
        scopes.scope_cd,
        narrowed.meaning_cd,
        narrowed.term_cd,
        coalesce({{ staging }}.first_day(narrowed.milestone_dtc), narrowed.stated_dt) as first_dt,
        coalesce({{ staging }}.last_day(narrowed.milestone_dtc), narrowed.stated_dt) as last_dt,
        narrowed.load_info_sk,
        narrowed.tenant_sk,
        min(narrowed.stage_cd) filter (where narrowed.stage_cd in ('SCREENING', 'FOLLOW_UP'))
            as stage_cd,
        bool_or(narrowed.term_meaning_cd is null) as has_unknown_term,
        bool_or(narrowed.part_cd = 'UNKNOWN' and narrowed.meaning_cd in (
            'COMPLETION', 'DISCONTINUATION'
        )) as has_unknown_part,
        coalesce(range_agg(scopes.period) filter (where narrowed.is_blinded), '{}') as blind_period,
        range_agg(scopes.period) as any_period
    from narrowed
    cross join
        lateral unnest(
            array['STUDY', 'EPOCH', 'TREATMENT'],
            array[
                narrowed.period - narrowed.part_period - narrowed.epoch_period,
                narrowed.epoch_period - narrowed.part_period,
                case
                    when narrowed.part_cd = 'FOLLOW_UP' then '{}'
                    when
                        narrowed.part_cd in ('TREATMENT', 'UNKNOWN')
                        and narrowed.meaning_cd = 'DEATH'
                        then narrowed.period
                    else narrowed.part_period
                end
            ]
        ) as scopes (scope_cd, period)
    where not isempty(scopes.period)
    group by
        narrowed.study_subject_milestone_sk, narrowed.study_subject_sk, narrowed.study_id,
        scopes.scope_cd, narrowed.meaning_cd, narrowed.term_cd, narrowed.milestone_dtc,
        narrowed.stated_dt, narrowed.load_info_sk, narrowed.valid_from_ts, narrowed.tenant_sk
),

readings as (
    select
        scoped.*,
        kinds.blinded_ind,
        unnest(kinds.periods) as period
    from scoped
    cross join
        lateral unnest(
            array[0, 1], array[scoped.blind_period, scoped.any_period - scoped.blind_period]
        ) as kinds (blinded_ind, periods)
)

select
    study_subject_milestone_sk,
    scope_cd,
    study_subject_sk,
    study_id,
    meaning_cd,
    term_cd,
    stage_cd,
    first_dt,
    last_dt,
    case
        when has_unknown_term then 'term_cd'
        when has_unknown_part and scope_cd = 'STUDY' and blinded_ind = 1 then 'subcategory_cd'
    end as unknown_column_nm,
    lower(period) as valid_from_ts,
    upper(period) as valid_to_ts,
    cast(row_number() over (
        partition by study_subject_milestone_sk, scope_cd, tenant_sk
        order by blinded_ind asc, lower(period) desc
    ) = 1 as integer) as current_ind,
    load_info_sk as awm_load_info_sk,
    tenant_sk,
    blinded_ind
from readings

{{ milestone_scope(anchors, details, subjects, starts) }}
{{ index_on('study_subject_sk') }}
{{ index_on('study_id') }}
