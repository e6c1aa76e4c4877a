select
    studyid as study_id,
    usubjid as subject_id,
    subjid as subject_num,
    siteid as site_id,
    armcd as arm_cd,
    actarmcd as actual_arm_cd,
    cast(age as numeric) as age_qty,
    ageu as age_unit_cd,
    rficdtc as consent_dtc,
    dmdtc as screening_dtc,
    rfstdtc as reference_start_dtc,
    rfendtc as reference_end_dtc,
    cast(least(rficdtc, dmdtc, rfstdtc) as date) as effective_from_dt,
    cast(greatest(rfpendtc, rfendtc) as date) as effective_to_dt
{{ from_dm() }}
