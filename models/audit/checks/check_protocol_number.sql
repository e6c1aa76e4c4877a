-- One row per study that shares a sponsor's protocol number with another, and may be the same.
with numbers as (
    select
        tenant_sk,
        study_id,
        sponsor_study_id as number_txt,
        load_info_sk
    from {{ ref('int_study_stream') }}
    where
        valid_to_ts is null
        and octet_length(sponsor_study_id) <= 1000
        and sponsor_study_id collate "C" !~* '^\W*({{ words_for_no_id() }}|NOT .*|X*|0*)\W*$'

    -- A STUDYID is most often that number too.
    union all

    select
        tenant_sk,
        study_id,
        study_id as number_txt,
        null as load_info_sk
    from {{ ref('study') }}
),

merged as (
    select
        *,
        bool_or(id ~ '^NCT[0-9]{8}$') over (partition by tenant_sk, main_id) as is_registered
    from ({{ same_ids_now('study') }}) as ids  -- noqa: ST05
),

-- Two studies that each have an NCT number are not the same, whatever their sponsors call them.
found as (
    select
        numbers.tenant_sk,
        'SAME_PROTOCOL_NUMBER' as kind_cd,
        'study' as entity_nm,
        'sponsor_study_id' as column_nm,
        unnest(array_agg(distinct numbers.study_id)) as study_id,
        min({{ bytewise('numbers.number_txt') }}) collate "default" as key_txt,  -- noqa: RF02
        {{ some_ids('numbers.study_id') }} as value_txt,
        max(numbers.load_info_sk) as load_info_sk
    from numbers
    left join merged on numbers.tenant_sk = merged.tenant_sk and numbers.study_id = merged.id
    group by numbers.tenant_sk, upper({{ bytewise('numbers.number_txt') }})
    having
        count(numbers.load_info_sk) > 0
        and count(distinct coalesce(merged.main_id, numbers.study_id)) > 1
        and not bool_and(coalesce(merged.is_registered, numbers.study_id ~ '^NCT[0-9]{8}$'))
)

{{ as_findings(
    ['kind_cd', 'entity_nm', 'study_id', 'key_txt', 'column_nm', 'value_txt', 'load_info_sk'],
    scope=none,
) }}
