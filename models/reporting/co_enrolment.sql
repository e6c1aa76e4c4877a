-- One row per participation of a person, and each of that person's participations in other studies.
with participations as not materialized (
    select
        links.tenant_sk,
        links.biologic_entity_sk,
        subjects.study_id,
        subjects.subject_id,
        {{ stated_from_dt('biologic_entity_study_subject', 'links', ref('stated_start')) }}
            as effective_from_dt,
        links.effective_to_dt
    from {{ ref('biologic_entity_study_subject') }} as links
    inner join {{ ref('study_subject') }} as subjects
        on {{ same(['study_subject_sk', 'tenant_sk'], 'links', 'subjects') }}
    inner join {{ ref('code') }} as codes on links.relationship_type_code_sk = codes.code_sk
    where codes.cd = 'PARTICIPANT' and {{ valid_as_of('links') }}
),

pairs as (
    select
        own.*,
        other.study_id as other_study_id,
        other.subject_id as other_subject_id,
        other.effective_from_dt as other_from_dt,
        other.effective_to_dt as other_to_dt,
        greatest(own.effective_from_dt, other.effective_from_dt) as later_start_dt,
        -- A start that is not known is no later than its end.
        greatest(
            coalesce(own.effective_from_dt, own.effective_to_dt, 'infinity'),
            coalesce(other.effective_from_dt, other.effective_to_dt, 'infinity')
        ) as latest_start_dt,
        least(own.effective_to_dt, other.effective_to_dt) as earlier_end_dt
    from participations as own
    inner join participations as other
        on
            {{ same(['biologic_entity_sk', 'tenant_sk'], 'own', 'other') }}
            and own.study_id <> other.study_id
)

select
    tenants.tenant_cd,
    people.biologic_entity_id,
    pairs.study_id,
    pairs.subject_id,
    pairs.effective_from_dt,
    pairs.effective_to_dt,
    pairs.other_study_id,
    pairs.other_subject_id,
    pairs.other_from_dt,
    pairs.other_to_dt,
    case
        when pairs.later_start_dt > pairs.earlier_end_dt then 0
        when pairs.latest_start_dt <= coalesce(pairs.earlier_end_dt, '9999-12-31') then 1
    end as overlap_ind
from pairs
inner join {{ ref('biologic_entity') }} as people
    on {{ same(['biologic_entity_sk', 'tenant_sk'], 'pairs', 'people') }}
inner join {{ ref('tenant') }} as tenants on pairs.tenant_sk = tenants.tenant_sk
