MODEL (
    name staging.link_snapshot,
    kind SCD_TYPE_2_BY_COLUMN (
        unique_key subject_key,
        columns *,
        invalidate_hard_deletes true
    )
);

select
    usubjid as biologic_entity_id,
    'PARTICIPANT' as relationship_type_cd,
    studyid || '|' || usubjid as subject_key,
    cast(least(rficdtc, dmdtc, rfstdtc) as date) as effective_from_dt,
    cast(greatest(rfpendtc, rfendtc) as date) as effective_to_dt
from raw.dm
