-- One row per person or animal and delivery of DM.
select
    tenant_sk,
    load_info_sk,
    biologic_entity_id,
    sex_cd,
    birth_dtc,
    death_dtc,
    race_cd,
    ethnicity_cd,
    species_cd,
    row_num
from {{ ref('stg_sdtm__dm') }}
