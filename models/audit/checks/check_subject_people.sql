-- One row per subject that is now the participation of several people who are not the same.
{% set stream = ref('int_biologic_entity_study_subject_stream') %}
with links as not materialized (
    select *
    from {{ changed_part(stream, 'study_subject_sk', only_open=true) }}
    where valid_to_ts is null and relationship_type_cd = 'PARTICIPANT'
),

shared as (
    select
        study_subject_sk,
        tenant_sk
    from links
    group by study_subject_sk, tenant_sk
    having min(biologic_entity_sk) <> max(biologic_entity_sk)
),

merged as (
    {{ same_ids_now('biologic_entity') }}
),

found as (
    select
        links.tenant_sk,
        links.study_subject_sk,
        links.study_id,
        links.subject_id as key_txt,
        'TWO_PEOPLE' as kind_cd,
        'study_subject' as entity_nm,
        {{ some_ids('links.biologic_entity_id') }} as value_txt,
        max(links.load_info_sk) as load_info_sk
    from links
    left join merged on links.tenant_sk = merged.tenant_sk and links.biologic_entity_id = merged.id
    inner join shared on {{ same(['study_subject_sk', 'tenant_sk'], 'links', 'shared') }}
    group by links.tenant_sk, links.study_subject_sk, links.study_id, links.subject_id
    having count(distinct coalesce(merged.main_id, links.biologic_entity_id)) > 1
)

{{ as_findings(
    ['kind_cd', 'entity_nm', 'study_id', 'key_txt', 'value_txt', 'load_info_sk'],
    scope='study_subject_sk',
) }}
