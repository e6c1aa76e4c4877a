-- One row per version of one record of any dataset.
{{ before_refresh('set local enable_mergejoin = off') }}
{{ wait_for(ref('tenant')) }}
{% set staging = schemas().staging %}
{% set deliveries, parts = source('landing', 'delivery'), source('dataset', 'part') %}
{% set blocks = source('dataset', 'block') %}
{% set modelled_names = modelled_datasets() | map(attribute='name') | list %}

with layouts as not materialized (
    select
        *,
        {{ places_of(outline_variables() + ['--STRESN'], named=true) }},
        {{ key_places() }},
        {{ topic_seed() }} as topic_seed,
        dataset_nm <> all('{ {{- modelled_names | join(",") | upper -}} }') as is_checked,
        'USUBJID' = any(generic_nms)
        and not generic_nms && array['APID', 'SPDEVID'] as has_subjects,
        {{ only_once() }}
    from {{ work_or('layouts', ref('stg_dataset__layout')) }}
),

landed as not materialized (
    {{ rows_of_blocks(blocks, further=subject_keys_of_block()) }}
    {% call if_incremental() %}
        where stream_sk = any({{ work_list('new_streams') }})
        union all
        select *, null from {{ work('touched_rows') }}
        union all
        select *, null from {{ work('untouched_rows') }}
    {% endcall %}
),

outlined as (
    select
        landed.stream_sk,
        landed.layout_sk,
        landed.tenant_sk,
        landed.row_id,
        landed.row_hash,
        landed.study_id,
        landed.related_subject_id,
        landed.cell_txt,
        landed.study_subject_sk,
        layouts.dataset_nm,
        layouts.separator_txt,
        layouts.blinded_nums,
        layouts.blinded_ind,
        layouts.is_checked,
        layouts.has_subjects and layouts.topic_seed is not null as needs_subject,
        {{ record_key() }} as key_sk,
        {{ topic_key() }} as topic_sk,
        coalesce(landed.subject_id, 'POOL:' || {{ cell('POOLID') }}) as subject_id,
        coalesce({{ cell('--STDTC') }}, {{ cell('--DTC') }}) as start_dtc,
        {{ cell('--ENDTC') }} as end_dtc,
        {{ cell('--STRESN') }} as number_txt
    from landed
    -- Only a row that landed during this run can lack its layout, and that one gets no period.
    -- After an inner join, the planner would expect too few rows to use a second core.
    left join layouts on {{ same(['layout_sk', 'tenant_sk'], 'landed', 'layouts') }}
    {{ fence() }}
),

with_days as (
    select
        *,
        {{ day_of('first_day', 'start_dtc') }} as start_dt,
        {{ day_of('last_day', 'end_dtc') }} as end_dt
    from outlined
    {{ fence() }}
),

described as (
    select
        key_sk,
        topic_sk,
        stream_sk,
        layout_sk,
        tenant_sk,
        row_id,
        row_hash,
        start_dt,
        end_dt,
        blinded_ind,
        study_id,
        dataset_nm,
        subject_id,
        related_subject_id,
        case
            when subject_id is not null
                then coalesce(
                    study_subject_sk,
                    {{ staging }}.study_subject_key(tenant_sk, study_id, subject_id)
                )
        end as study_subject_sk,
        cast({{ has_odd_value() }} as integer) as odd_ind,
        case
            when cardinality(blinded_nums) > 0
                then {{ staging }}.without_cells(cell_txt, separator_txt, blinded_nums)
            else cell_txt
        end as cell_txt
    from with_days
),

{{ row_periods(work_or('deliveries', deliveries), work_or('parts', parts), 'described') }}

{{ staged('dated', 'records') }},

{{ record_versions('records', work_or('layouts', ref('stg_dataset__layout')), [
    'study_subject_sk', 'stream_sk', 'layout_sk', 'topic_sk', 'tenant_sk', 'row_id', 'study_id',
    'dataset_nm', 'subject_id', 'related_subject_id', 'start_dt', 'end_dt', 'blinded_ind',
    'odd_ind', 'cell_txt', 'source_code_sk',
]) }}

select
    study_observation_sk,
    study_subject_sk,
    topic_sk,
    shared_key_sk,
    stream_sk,
    layout_sk,
    valid_from_ts,
    valid_to_ts,
    load_info_sk,
    coalesce(start_dt, least(cast(valid_from_ts as date), end_dt)) as effective_from_dt,
    end_dt as effective_to_dt,
    source_code_sk,
    tenant_sk,
    current_ind,
    row_id,
    blinded_ind,
    odd_ind,
    study_id,
    dataset_nm,
    subject_id,
    related_subject_id,
    cell_txt
from versions
-- Rows come back as they are stored, and their files may have been in order of arm.
order by stream_sk, study_subject_sk, study_observation_sk, valid_from_ts

{{ observation_scope(deliveries, parts, blocks, ref('stg_dataset__layout')) }}
{{ index_on('study_id, tenant_sk, dataset_nm, valid_from_ts') }}
{{ index_on('study_id, tenant_sk, dataset_nm, valid_to_ts', where='valid_to_ts is not null') }}
{{ index_on('study_id', where='odd_ind = 1') }}
{{ index_on('study_subject_sk') }}
{{ index_on('related_subject_id', where='related_subject_id is not null') }}
{{ index_on('topic_sk') }}
{{ index_on('shared_key_sk', where='shared_key_sk is not null') }}
