MODEL (
    name staging.person_snapshot,
    kind SCD_TYPE_2_BY_COLUMN (
        unique_key biologic_entity_id,
        columns *,
        invalidate_hard_deletes true
    )
);

select
    usubjid as biologic_entity_id,
    sex as sex_cd,
    brthdtc as birth_dtc,
    dthdtc as death_dtc,
    race as race_cd,
    ethnic as ethnicity_cd
from raw.dm
