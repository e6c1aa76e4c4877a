with changes as (
    select
        *,
        lead(changed_at) over in_order as next_changed_at,
        lead(change_seq) over in_order as next_change_seq,
        lead(array[biologic_entity_id, study_id, subject_id, relationship_type_cd]) over in_order
            as next_key
    from {{ ref('base_ctms__enrollment_log') }}
    window in_order as (partition by enrollment_id order by changed_at, change_seq)
)

select
    biologic_entity_id,
    study_id,
    subject_id,
    relationship_type_cd,
    after ->> 'consent_date' as effective_from_dt,
    after ->> 'off_study_date' as effective_to_dt,
    changed_at,
    change_seq,
    deleted
from changes

union all

-- An enrolment that moves to another patient or role is another link, so the earlier one ends.
select
    biologic_entity_id,
    study_id,
    subject_id,
    relationship_type_cd,
    null as effective_from_dt,
    null as effective_to_dt,
    next_changed_at as changed_at,
    next_change_seq as change_seq,
    true as deleted
from changes
where next_key <> array[biologic_entity_id, study_id, subject_id, relationship_type_cd]
