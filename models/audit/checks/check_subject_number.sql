-- One row per study, site and subject number that now belongs to subjects of different people.
{% set subjects = ref('study_subject_dimension') %}
{% set links = ref('int_biologic_entity_study_subject_stream') %}
with same_studies as (
    {{ same_ids_now('study') }}
),

same_people as (
    {{ same_ids_now('biologic_entity') }}
),

-- An EDC's export often has the number for an id.
numbered as (
    select
        subjects.study_subject_sk,
        subjects.tenant_sk,
        subjects.study_id,
        subjects.subject_id,
        subjects.site_id,
        subjects.awm_load_info_sk,
        coalesce(subjects.subject_num, subjects.subject_id) as number_txt,
        coalesce(same_studies.main_id, subjects.study_id) as main_study_id
    from {{ work_or('subjects', subjects) }} as subjects
    left join same_studies
        on subjects.tenant_sk = same_studies.tenant_sk and subjects.study_id = same_studies.id
    where subjects.valid_to_ts is null and subjects.site_id is not null
),

counted as (
    select
        *,
        count(*) over (
            partition by
                tenant_sk, main_study_id collate "C", site_id collate "C", number_txt collate "C"
        ) as alike_qty
    from numbered
),

-- A subject with no person stands for the one of its own id, as it would in DM.
holders as (
    select
        counted.*,
        coalesce(same_people.main_id, links.biologic_entity_id, counted.subject_id) as person_id
    from counted
    left join {{ work_or('links', links) }} as links
        on
            {{ same(['study_subject_sk', 'tenant_sk'], 'counted', 'links') }}
            and links.valid_to_ts is null
            and links.relationship_type_cd = 'PARTICIPANT'
    left join same_people
        on
            counted.tenant_sk = same_people.tenant_sk
            and coalesce(links.biologic_entity_id, counted.subject_id) = same_people.id
    where counted.alike_qty > 1
),

found as (
    select
        tenant_sk,
        'SAME_SUBJECT_NUMBER' as kind_cd,
        'study_subject' as entity_nm,
        'subject_num' as column_nm,
        unnest(array_agg(distinct study_id)) as study_id,
        'site ' || left(site_id, 200) || ', number ' || left(number_txt, 200) as key_txt,
        {{ some_ids('subject_id') }} as value_txt,
        max(awm_load_info_sk) as load_info_sk
    from holders
    group by tenant_sk, main_study_id, site_id, number_txt
    having count(distinct person_id) > 1
)

{{ as_findings(
    ['kind_cd', 'entity_nm', 'study_id', 'key_txt', 'column_nm', 'value_txt', 'load_info_sk'],
    scope='study_id',
) }}

{{ subject_number_scope(subjects, links) }}
