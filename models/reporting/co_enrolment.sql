-- One row per participation of a person, and each of that person's participations in other studies.
{% set told = 'biologic_entity_id text, main_study_id text, study_id text, subject_id text, '
    ~ 'effective_from_dt date, effective_to_dt date' %}
with same_people as (
    {{ same_ids('biologic_entity') }}
),

same_studies as (
    {{ same_ids('study') }}
),

stated as (
    select
        tenants.tenant_cd,
        people.biologic_entity_id,
        coalesce(same_people.main_id, people.biologic_entity_id) as person_id,
        coalesce(same_studies.main_id, subjects.study_id) as main_study_id,
        subjects.study_id,
        subjects.subject_id,
        {{ stated_from_dt('biologic_entity_study_subject', 'links', ref('stated_start')) }}
            as effective_from_dt,
        links.effective_to_dt
    from {{ ref('biologic_entity_study_subject') }} as links
    inner join {{ ref('tenant') }} as tenants on links.tenant_sk = tenants.tenant_sk
    inner join {{ ref('biologic_entity') }} as people
        on {{ same(['biologic_entity_sk', 'tenant_sk'], 'links', 'people') }}
    inner join {{ ref('study_subject') }} as subjects
        on {{ same(['study_subject_sk', 'tenant_sk'], 'links', 'subjects') }}
    left join same_people
        on tenants.tenant_cd = same_people.tenant_cd and people.biologic_entity_id = same_people.id
    left join same_studies
        on tenants.tenant_cd = same_studies.tenant_cd and subjects.study_id = same_studies.id
    where
        links.relationship_type_code_sk = (
            select codes.code_sk from {{ ref('code') }} as codes
            where codes.domain_cd = 'relationship_type' and codes.cd = 'PARTICIPANT'
        )
        and {{ valid_as_of('links') }}
),

-- A subject may be stated under two ids of its person, or of its study. The best dated counts.
participations as (
    select distinct on (tenant_cd, person_id, main_study_id, subject_id)
        *,
        min(main_study_id) over per_person <> max(main_study_id) over per_person as is_in_several
    from stated
    window per_person as (partition by tenant_cd, person_id)
    order by
        tenant_cd, person_id, main_study_id, subject_id,
        num_nulls(effective_from_dt, effective_to_dt),
        study_id collate "C", biologic_entity_id collate "C"
),

-- Studies are paired before their subjects are, so the work grows with the pairs that count.
per_study as (
    select
        tenant_cd,
        person_id,
        main_study_id,
        jsonb_agg(to_jsonb(participations)) as own_json
    from participations
    where is_in_several
    group by tenant_cd, person_id, main_study_id
),

paired as (
    select
        *,
        unnest(array_agg(own_json) over (partition by tenant_cd, person_id)) as other_json
    from per_study
)

select
    paired.tenant_cd,
    own.biologic_entity_id,
    own.study_id,
    own.subject_id,
    own.effective_from_dt,
    own.effective_to_dt,
    other.study_id as other_study_id,
    other.subject_id as other_subject_id,
    other.effective_from_dt as other_from_dt,
    other.effective_to_dt as other_to_dt,
    case
        when
            greatest(own.effective_from_dt, other.effective_from_dt)
            > least(own.effective_to_dt, other.effective_to_dt) then 0
        -- A start that is not known is no later than its end.
        when
            greatest(
                coalesce(own.effective_from_dt, own.effective_to_dt, 'infinity'),
                coalesce(other.effective_from_dt, other.effective_to_dt, 'infinity')
            ) <= least(own.effective_to_dt, other.effective_to_dt, '9999-12-31') then 1
    end as overlap_ind,
    paired.person_id,
    other.biologic_entity_id as other_biologic_entity_id,
    own.main_study_id,
    other.main_study_id as other_main_study_id
from paired
cross join lateral jsonb_to_recordset(paired.own_json) as own ({{ told }})
cross join lateral jsonb_to_recordset(paired.other_json) as other ({{ told }})
where paired.main_study_id <> paired.other_json -> 0 ->> 'main_study_id'
