-- One row per person and column on which the streams that hold the person now disagree.
{% set staging = schemas().staging %}
with holders as not materialized (
    select *
    from {{ changed_part(ref('int_biologic_entity_stream'), 'biologic_entity_sk', only_open=true) }}
    where valid_to_ts is null
),

shared as (
    select
        biologic_entity_sk,
        tenant_sk
    from holders
    group by biologic_entity_sk, tenant_sk
    having count(*) > 1
),

-- An unknown sex contradicts no other, and 1950 does not contradict 1950-07-01.
people as (
    select
        holders.biologic_entity_sk,
        holders.tenant_sk,
        min(holders.biologic_entity_id) as key_txt,
        max(holders.load_info_sk) as load_info_sk,
        string_agg(distinct left(holders.sex_cd, 100), ', ') as sexes,
        string_agg(distinct holders.birth_dtc, ', ') as births,
        count(distinct nullif(upper(holders.sex_cd), 'U')) > 1 as has_two_sexes,
        max({{ staging }}.first_day(holders.birth_dtc))
        > min({{ staging }}.last_day(holders.birth_dtc)) as has_two_births
    from holders
    inner join shared
        on
            holders.biologic_entity_sk = shared.biologic_entity_sk
            and holders.tenant_sk = shared.tenant_sk
    group by holders.biologic_entity_sk, holders.tenant_sk
),

found as (
    select
        people.*,
        'PERSON_CONFLICT' as kind_cd,
        'biologic_entity' as entity_nm,
        compared.column_nm,
        compared.value_txt
    from people
    cross join
        lateral (
            values
            ('sex_cd', people.sexes, people.has_two_sexes),
            ('birth_dtc', people.births, people.has_two_births)
        ) as compared (column_nm, value_txt, is_conflict)
    where compared.is_conflict
)

{{ as_findings(
    ['kind_cd', 'entity_nm', 'key_txt', 'column_nm', 'value_txt', 'load_info_sk'],
    scope='biologic_entity_sk',
) }}
