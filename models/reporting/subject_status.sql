-- One row per subject screened by the cut date, with how far the subject had come by then.
with {{ subject_outcomes(
    as_of(),
    tenants=ref('tenant'),
    studies=ref('study'),
    subjects=ref('study_subject_dimension'),
    meanings=ref('milestone_meaning'),
    starts=ref('stated_start'),
) }},

-- An event with no date counts from the last day that is known before it, or else always.
cut as (
    select
        *,
        is_enrolled and coalesce(enrolled_dt, screened_dt, '-infinity') <= {{ cut_date() }}
            as was_enrolled,
        has_ended and coalesce(
            ended_dt, greatest(screened_dt, start_dt, last_event_dt), '-infinity'
        ) <= {{ cut_date() }} as had_ended,
        coalesce(treatment_ended_dt, start_dt, '-infinity') <= {{ cut_date() }} as had_stopped
    from outcomes
    where coalesce(screened_dt, '-infinity') <= {{ cut_date() }}
)

select
    cut.tenant_cd,
    cut.study_id,
    cut.subject_id,
    cut.site_id,
    cut.arm_cd,
    cut.actual_arm_cd,
    person.sex_cd,
    case
        when cut.had_ended then cut.outcome_cd
        when cut.was_enrolled then 'ONGOING'
        else 'SCREENING'
    end as status_cd,
    case when cut.had_ended then cut.reason_cd end as reason_cd,
    cut.screened_dt,
    case when cut.was_enrolled then cut.enrolled_dt end as enrolled_dt,
    case when cut.had_ended then cut.ended_dt end as ended_dt,
    cut.tenant_sk,
    case when cut.had_stopped then cut.treatment_ended_dt end as treatment_ended_dt,
    case when cut.had_stopped then cut.treatment_reason_cd end as treatment_reason_cd,
    coalesce(cast(cut.age_qty as text), cut.age_txt) as age_txt,
    cut.age_unit_cd,
    coalesce(person.species_cd, (
        select studies.species_cd from {{ ref('study_dimension') }} as studies
        where
            {{ same(['study_sk', 'tenant_sk'], 'studies', 'cut') }} and {{ valid_as_of('studies') }}
    )) as species_cd
from cut
left join lateral (
    select
        people.sex_cd,
        people.species_cd
    from {{ ref('biologic_entity_study_subject_bridge') }} as links
    inner join {{ ref('biologic_entity_dimension') }} as people
        on {{ same(['biologic_entity_dk', 'tenant_sk'], 'links', 'people') }}
    where
        {{ same(['study_subject_sk', 'tenant_sk'], 'links', 'cut') }}
        and links.relationship_type_cd = 'PARTICIPANT'
        and {{ valid_as_of('links') }}
    order by {{ bytewise('people.biologic_entity_id') }}
    limit 1
) as person on true

{{ define_subject_arms(ref('study_subject_dimension')) }}
