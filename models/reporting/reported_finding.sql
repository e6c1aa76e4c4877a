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

listed as not materialized (
    select
        {{ listed([
            'finding_sk', 'kind_cd', 'kind_descr', 'entity_nm', 'study_id', 'key_txt', 'column_nm',
            'value_txt', 'remedy_txt', 'load_info_sk', 'tenant_sk',
        ]) }}
    from {{ ref('finding') }}
),

-- A person or a resource belongs to no study. Its findings concern those that now link to it.
findings as (
    select
        *,
        study_id as only_study_id,
        array[study_id] as study_ids
    from listed
    where study_id is not null

    union all

    select
        shared.*,
        case when cardinality(linked.study_ids) = 1 then linked.study_ids[1] end as only_study_id,
        linked.study_ids
    from listed as shared
    inner join lateral (  -- noqa: ST05
        select coalesce(array_agg(distinct owners.study_id), '{}') as study_ids
        from (
            select subjects.study_id
            from {{ ref('biologic_entity_dimension') }} as people
            inner join {{ ref('biologic_entity_study_subject') }} as links
                on {{ same(['biologic_entity_sk', 'tenant_sk'], 'people', 'links') }}
            inner join {{ ref('study_subject') }} as subjects
                on {{ same(['study_subject_sk', 'tenant_sk'], 'links', 'subjects') }}
            where
                people.tenant_sk = shared.tenant_sk and links.valid_to_ts is null
                and people.biologic_entity_id = any(case
                    when shared.entity_nm = 'biologic_entity' then array[shared.key_txt]
                    when shared.entity_nm in ('biologic_entity_biologic_entity', 'code')
                        then (string_to_array(shared.key_txt, ' / '))[:2]
                end)
            union all
            select studies.study_id
            from {{ ref('trial_resource_dimension') }} as resources
            inner join {{ ref('study_resource') }} as links
                on {{ same(['trial_resource_sk', 'tenant_sk'], 'resources', 'links') }}
            inner join {{ ref('study') }} as studies
                on {{ same(['study_sk', 'tenant_sk'], 'links', 'studies') }}
            where
                resources.tenant_sk = shared.tenant_sk and links.valid_to_ts is null
                and shared.entity_nm = 'trial_resource' and resources.resource_id = shared.key_txt
            union all
            select causes.study_id
            from {{ ref('load_info') }} as causes
            where causes.load_info_sk = shared.load_info_sk and causes.study_id is not null
        ) as owners
    ) as linked on true
    where shared.study_id is null
)

select
    tenants.tenant_cd,
    findings.only_study_id as study_id,
    findings.kind_cd,
    findings.kind_descr,
    findings.entity_nm,
    findings.key_txt,
    findings.column_nm,
    findings.value_txt,
    places.row_num - coalesce(places.row_offset_qty, 0) as row_num,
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
    coalesce(places.file_nm, {{ file_of('findings.load_info_sk') }}) as file_nm,
    deliveries.as_of_ts,
    findings.study_ids
from findings
inner join {{ ref('tenant') }} as tenants on findings.tenant_sk = tenants.tenant_sk
left join {{ ref('load_info') }} as deliveries on findings.load_info_sk = deliveries.load_info_sk
-- Row numbers count on through the files of one delivery.
left join lateral (  -- noqa: ST05
    select
        own.row_num,
        {{ 'parts.file_nm' if has_datasets() else 'cast(null as text)' }} as file_nm,
        {{ 'parts.row_offset_qty' if has_datasets() else 0 }} as row_offset_qty
    from {{ blinded_rows(
        ref('finding'),
        {'finding_sk': 'findings.finding_sk', 'tenant_sk': 'findings.tenant_sk'},
        ['row_num'],
    ) }} as own
    {% if has_datasets() %}
        left join lateral {{ blinded_rows(
            ref('dataset_part'),
            {'load_info_sk': 'findings.load_info_sk', 'tenant_sk': 'findings.tenant_sk'},
            ['file_nm', 'part_num', 'row_offset_qty'],
        ) }} as parts on own.row_num > parts.row_offset_qty
        order by parts.part_num desc
        limit 1
    {% endif %}
) as places on true
left join latest on {{ same_stream('deliveries', 'latest') }}
