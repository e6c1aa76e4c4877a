select
    usubjid as biologic_entity_id,
    studyid as study_id,
    usubjid as subject_id,
    'PARTICIPANT' as relationship_type_cd,
    cast(least(rficdtc, dmdtc, rfstdtc) as date) as effective_from_dt,
    cast(greatest(rfpendtc, rfendtc) as date) as effective_to_dt
{{ from_dm() }}
