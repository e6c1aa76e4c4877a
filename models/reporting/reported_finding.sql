-- One row per finding, with its delivery and whether it still stands.
{{ config(alias='finding') }}

with latest as (
    select
        tenant_sk,
        source_cd,
        dataset_nm,
        study_id,
        max(as_of_ts) as as_of_ts
    from {{ ref('load_info') }}
    where kind_cd = 'full' and status_cd = 'in force'
    group by tenant_sk, source_cd, dataset_nm, study_id
),

-- Row numbers count on through the files of one delivery.
parts as (
    select
        load_info_sk,
        tenant_sk,
        file_nm,
        row_offset_qty,
        lead(row_offset_qty) over (partition by load_info_sk, tenant_sk order by part_num)
            as next_offset_qty
    from {{ ref('dataset_part') }}
)

select
    tenants.tenant_cd,
    findings.study_id,
    findings.kind_cd,
    findings.kind_descr,
    findings.entity_nm,
    findings.key_txt,
    findings.column_nm,
    findings.value_txt,
    findings.row_num - coalesce(parts.row_offset_qty, 0) as row_num,
    findings.remedy_txt,
    -- These kinds tell how things stand now, and leave audit.finding when their cause has gone.
    cast(
        findings.kind_cd in (
            'UNKNOWN_CODE', 'UNDESCRIBED', 'NOT_IN_DM', 'PERSON_CONFLICT',
            'TWO_PRIMARY_SPONSORS', 'COMPOSITION_CYCLE', 'UNKNOWN_TERM',
            'TWO_PEOPLE', 'SAME_SUBJECT_NUMBER', 'SAME_PROTOCOL_NUMBER'
        )
        or (latest.as_of_ts > deliveries.as_of_ts) is not true as integer
    ) as open_ind,
    findings.load_info_sk as delivery_num,
    coalesce(parts.file_nm, deliveries.file_nm) as file_nm,
    deliveries.as_of_ts
from {{ ref('finding') }} as findings
inner join {{ ref('tenant') }} as tenants on findings.tenant_sk = tenants.tenant_sk
left join {{ ref('load_info') }} as deliveries on findings.load_info_sk = deliveries.load_info_sk
left join parts
    on
        {{ same(['load_info_sk', 'tenant_sk'], 'findings', 'parts') }}
        and findings.row_num > parts.row_offset_qty
        and findings.row_num <= coalesce(parts.next_offset_qty, findings.row_num)
left join latest on {{ same_stream('deliveries', 'latest') }}
