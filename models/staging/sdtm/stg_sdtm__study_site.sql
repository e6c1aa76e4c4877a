-- One row per site and delivery of DM.
select
    tenant_sk,
    load_info_sk,
    study_id,
    site_id,
    min(country_cd collate "C") collate "default" as country_cd
from {{ ref('stg_sdtm__dm') }}
where site_id is not null
group by tenant_sk, load_info_sk, study_id, site_id
