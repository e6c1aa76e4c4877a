-- One row per link and delivery: each DM row's person to its subject, each pool member to its pool.
select
    tenant_sk,
    load_info_sk,
    biologic_entity_id,
    study_id,
    subject_id,
    'PARTICIPANT' as relationship_type_cd,
    effective_from_dt,
    effective_to_dt,
    row_num
from {{ ref('stg_sdtm__dm') }}

union all

select
    tenant_sk,
    load_info_sk,
    {{ person_id() }} as biologic_entity_id,
    study_id,
    'POOL:' || poolid as subject_id,
    'POOL_MEMBER' as relationship_type_cd,
    null as effective_from_dt,
    null as effective_to_dt,
    null as row_num
from {{ landed(source('sdtm', 'pooldef')) }}
