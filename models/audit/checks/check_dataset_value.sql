-- One row per odd value in a dataset as it stands now, at its place in the newest delivery.
-- The datasets that have models of their own are checked there.
{% set staging = schemas().staging %}
{% set observations = ref('study_observation') %}

with odd_records as not materialized (
    select * from {{ work_or('odd', observations) }}
    where odd_ind = 1 and valid_to_ts is null
),

newest_parts as (
    select
        *,
        as_of_ts = max(as_of_ts) over (partition by stream_sk, tenant_sk) as is_newest
    from {{ work_or('parts', ref('dataset_part')) }}
    where (stream_sk, tenant_sk) in (
        select
            odd_records.stream_sk,
            odd_records.tenant_sk
        from odd_records
    )
),

places as (
    {{ rows_of_parts(
        'newest_parts where is_newest', ['stream_sk', 'tenant_sk', 'load_info_sk', 'row_offset_qty']
    ) }}
),

records as (
    select
        observations.*,
        layouts.generic_nms,
        unnest(layouts.variable_nms) as variable_nm,
        unnest(layouts.generic_nms) as generic_nm,
        unnest(string_to_array({{ readable_cells() }}, layouts.separator_txt, '')) as value_txt
    from {{ observations_with_cells(
        'odd_records', constant(ref('dataset_layout')), constant(ref('study_observation_blinded'))
    ) }}
),

judged as (
    select
        *,
        case
            when strpos(value_txt, chr(65533)) > 0 then 'REPLACED_BYTE'
            when
                generic_nm = 'USUBJID' and subject_id is null and topic_sk is not null
                and not generic_nms && array['APID', 'SPDEVID']
                then 'BLANK_SUBJECT'
            when value_txt is null then null
            when generic_nm = '--STRESN' and {{ staging }}.to_number(value_txt) is null
                then 'BAD_VALUE'
            when
                generic_nm in ('--DTC', '--STDTC', '--ENDTC')
                and {{ staging }}.to_dtc(value_txt) is null
                then 'BAD_VALUE'
            when generic_nm = '--ENDTC' and effective_to_dt < effective_from_dt
                then 'END_BEFORE_START'
        end as kind_cd
    from records
),

found as (
    select
        judged.tenant_sk,
        judged.kind_cd,
        judged.study_id,
        judged.subject_id as key_txt,
        places.load_info_sk,
        {{ in_small_letters('judged.dataset_nm') }} as entity_nm,
        {{ in_small_letters('judged.variable_nm') }} as column_nm,
        substr(judged.value_txt, greatest(strpos(judged.value_txt, chr(65533)) - 100, 1), 200)
            as value_txt,
        places.row_offset_qty + places.row_num as row_num
    from judged
    inner join places on {{ same(['stream_sk', 'row_id', 'tenant_sk'], 'judged', 'places') }}
    where judged.kind_cd is not null
)

{{ as_findings(
    [
        'kind_cd', 'entity_nm', 'study_id', 'key_txt', 'column_nm', 'value_txt', 'row_num',
        'load_info_sk',
    ],
    scope='study_id',
) }}

{{ odd_value_scope(observations, ref('dataset_part')) }}
