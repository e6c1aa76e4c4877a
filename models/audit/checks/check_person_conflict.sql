-- One row per person and column on which the streams that hold the person now disagree. Where two
-- ids of one person do, there is one for each study that holds either.
{% set staging = schemas().staging %}
{% set stream = ref('int_biologic_entity_stream') %}
with holders as not materialized (
    select *
    from {{ changed_part(stream, 'biologic_entity_sk', only_open=true) }}
    where valid_to_ts is null
),

merged as (
    {{ same_ids_now('biologic_entity') }}
),

shared as (
    select
        biologic_entity_sk,
        tenant_sk
    from holders
    group by biologic_entity_sk, tenant_sk
    having count(*) > 1
),

-- An id's streams are compared with each other, and then with those of the person's other ids.
rivals as (
    select
        holders.*,
        unnest(array[
            case when shared.tenant_sk is not null then holders.biologic_entity_id end,
            merged.main_id
        ]) as key_txt,
        unnest(array[false, true]) as is_merged
    from holders
    left join merged
        on holders.tenant_sk = merged.tenant_sk and holders.biologic_entity_id = merged.id
    left join shared on {{ same(['biologic_entity_sk', 'tenant_sk'], 'holders', 'shared') }}
    where shared.tenant_sk is not null or merged.id is not null
),

-- An unknown sex contradicts no other, and 1950 does not contradict 1950-07-01.
people as (
    select
        tenant_sk,
        key_txt,
        is_merged,
        max(load_info_sk) as load_info_sk,
        array_agg(distinct stream_study_id) filter (where stream_study_id is not null and is_merged)
            as study_ids,
        {% for column, alias in [('sex_cd', 'sexes'), ('birth_dtc', 'births')] %}
            {% set value = 'left(' ~ column ~ ', 100)' %}
            case
                when not is_merged then string_agg(distinct {{ value }}, ', ')
                when count(distinct biologic_entity_id) filter (where {{ column }} is not null) > 1
                    then {{ some_ids("(biologic_entity_id || ' (' || " ~ value ~ " || ')')") }}
            end as {{ alias }},
        {% endfor %}
        count(distinct nullif({{ in_capitals('sex_cd') }}, 'U')) > 1 as has_two_sexes,
        max({{ staging }}.first_day(birth_dtc))
        > min({{ staging }}.last_day(birth_dtc)) as has_two_births
    from rivals
    where key_txt is not null
    group by tenant_sk, key_txt, is_merged
),

found as (
    select
        people.*,
        {{ staging }}.biologic_entity_key(people.tenant_sk, people.key_txt) as biologic_entity_sk,
        unnest(coalesce(people.study_ids, '{NULL}')) as study_id,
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
    where compared.is_conflict and compared.value_txt is not null
)

{{ as_findings(
    ['kind_cd', 'entity_nm', 'study_id', 'key_txt', 'column_nm', 'value_txt', 'load_info_sk'],
    scope='biologic_entity_sk',
    keyed_by=['kind_cd', 'entity_nm', 'key_txt', 'column_nm', 'concat(study_id, value_txt)'],
) }}

{{ widen_scope_to_groups(
    'biologic_entity',
    changed_keys(stream, 'biologic_entity_sk'),
    key=staging ~ '.biologic_entity_key(merged.tenant_sk, merged.id)',
) }}
