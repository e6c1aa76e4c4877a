-- Warns while any finding is open. `trialhouse findings` lists the same rows.
{{ config(severity='warn') }}

select
    tenant_cd,
    study_id,
    kind_cd,
    entity_nm,
    key_txt,
    column_nm,
    value_txt,
    file_nm,
    row_num,
    remedy_txt
from {{ ref('reported_finding') }}
where open_ind = 1
