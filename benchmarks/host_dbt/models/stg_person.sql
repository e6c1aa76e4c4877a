select
    usubjid as biologic_entity_id,
    sex as sex_cd,
    brthdtc as birth_dtc,
    dthdtc as death_dtc,
    race as race_cd,
    ethnic as ethnicity_cd
{{ from_dm() }}
