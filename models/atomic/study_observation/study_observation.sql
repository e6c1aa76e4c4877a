-- One row per version of one record of any dataset.
{{ config(pre_hook='set local enable_mergejoin = off') }}
{% set staging = schemas().staging %}
{% set deliveries, parts = source('landing', 'delivery'), source('dataset', 'part') %}
{% set landed_rows = source('dataset', 'row') %}

with layouts as not materialized (
    select
        *,
        {{ places_of(outline_variables() + ['--SEQ', '--STRESN', 'APID', 'SPDEVID'], named=true) }},
        {{ only_once() }}
    from {{ work_or('layouts', ref('stg_dataset__layout')) }}
),

landed as not materialized (
    select * from {{ work_or('rows', landed_rows) }}
    {% call if_incremental() %}
        union all
        select * from {{ landed_rows }} where stream_sk = any({{ work_list('new_streams') }})
    {% endcall %}
),

{{ row_periods(work_or('deliveries', deliveries), work_or('parts', parts), 'landed') }},

split as (
    select
        dated.*,
        layouts.dataset_nm,
        layouts.class_cd,
        layouts.separator_txt,
        layouts.key_nums,
        layouts.blinded_nums,
        layouts.blinded_ind,
        {% for variable in outline_variables() + ['--STRESN', 'APID', 'SPDEVID'] %}
            layouts.{{ place_name(variable) }},
        {% endfor %}
        string_to_array(dated.cell_txt, layouts.separator_txt, '') as cells,
        {{ many_rows('split_num') }}
    from dated
    inner join layouts on {{ same(['layout_sk', 'tenant_sk'], 'dated', 'layouts') }}
),

outlined as (
    select
        *,
        coalesce(subject_id, 'POOL:' || {{ split_cell('POOLID') }}) as holder_id,
        {{ staging }}.first_day(
            coalesce({{ split_cell('--STDTC') }}, {{ split_cell('--DTC') }})
        ) as start_dt,
        {{ staging }}.last_day({{ split_cell('--ENDTC') }}) as end_dt,
        {{ many_rows('outlined_num') }}
    from split
),

records as {{ materialized() }} (
    select
        {{ record_key() }} as key_sk,
        {{ listed(['stream_sk', 'layout_sk', 'tenant_sk', 'row_id', 'row_hash', 'study_id']) }},
        {{ listed(['valid_from_ts', 'valid_to_ts', 'load_info_sk', 'source_code_sk']) }},
        dataset_nm,
        holder_id as subject_id,
        related_subject_id,
        start_dt,
        end_dt,
        blinded_ind,
        {{ topic_key() }} as topic_sk,
        cast({{ has_odd_value() }} as integer) as odd_ind,
        case
            when blinded_nums = '{}' then cell_txt
            else
                array_to_string({{ staging }}.without_cells(cells, blinded_nums), separator_txt, '')
        end as cell_txt
    from outlined
),

{{ record_versions('records', 'layouts', [
    'stream_sk', 'layout_sk', 'topic_sk', 'tenant_sk', 'row_id', 'study_id', 'dataset_nm',
    'subject_id', 'related_subject_id', 'start_dt', 'end_dt', 'blinded_ind', 'odd_ind', 'cell_txt',
    'source_code_sk',
]) }},

-- There are far fewer subjects than records, so each is hashed once.
subjects as (
    select
        tenant_sk,
        study_id,
        subject_id,
        {{ staging }}.study_subject_key(tenant_sk, study_id, subject_id) as study_subject_sk
    from records
    where subject_id is not null
    group by tenant_sk, study_id, subject_id
)

select
    versions.study_observation_sk,
    subjects.study_subject_sk,
    versions.topic_sk,
    versions.shared_key_sk,
    versions.stream_sk,
    versions.layout_sk,
    versions.valid_from_ts,
    versions.valid_to_ts,
    versions.load_info_sk,
    coalesce(versions.start_dt, least(cast(versions.valid_from_ts as date), versions.end_dt))
        as effective_from_dt,
    versions.end_dt as effective_to_dt,
    versions.source_code_sk,
    versions.tenant_sk,
    versions.current_ind,
    versions.row_id,
    versions.blinded_ind,
    versions.odd_ind,
    versions.study_id,
    versions.dataset_nm,
    versions.subject_id,
    versions.related_subject_id,
    versions.cell_txt
from versions
left join subjects on {{ same(['tenant_sk', 'study_id', 'subject_id'], 'versions', 'subjects') }}

{{ observation_scope(deliveries, parts, landed_rows, ref('stg_dataset__layout')) }}
{{ index_on('study_id, dataset_nm, odd_ind') }}
{{ index_on('study_subject_sk') }}
{{ index_on('topic_sk') }}
{{ index_on('shared_key_sk') }}
