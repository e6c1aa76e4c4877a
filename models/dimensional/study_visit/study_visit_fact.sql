-- One row per version of a record of SV.
{{ config(materialized='lasting_view') }}
{% set telling = ['VISITNUM', 'VISIT', '--PRESP', '--OCCUR'] %}
{% set variables = telling + ['VISITDY', '--STDTC', '--ENDTC', '--REASOC', '--UPDES'] %}

with layouts as (
    select
        *,
        {{ places_of(variables, named=true) }},
        blinded_nums && array[{{ places_of(telling) }}] as hides_visit,
        {{ only_once() }}
    from {{ ref('dataset_layout') }}
    where dataset_nm = 'SV'
),

records as (
    select
        {% for variable in variables %}
            {{ cell(variable, readable_cells()) }} as {{ variable | replace('--', '') | lower }},
        {% endfor %}
        {{ listed([
            'study_observation_sk', 'study_subject_sk', 'study_id', 'subject_id',
            'effective_from_dt', 'valid_from_ts', 'valid_to_ts', 'load_info_sk', 'tenant_sk',
        ], 'observations') }}
    from {{ observations_with_cells(
        ref('study_observation'), 'layouts', ref('study_observation_blinded')
    ) }}
    where
        observations.dataset_nm = 'SV' and observations.subject_id is not null
        -- A role that may not read which visit it is, or whether it took place, gets no row.
        and (not layouts.hides_visit or blinded.cell_txt is not null)
)

select
    records.study_observation_sk,
    subjects.study_subject_dk,
    records.study_subject_sk,
    {{ calendar_key('records.stdtc', 'records.effective_from_dt') }} as start_calendar_dk,
    records.study_id,
    records.subject_id,
    {{ number_of('records.visitnum') }} as visit_num,
    records.visit as visit_nm,
    {{ number_of('records.visitdy') }} as planned_day_qty,
    {{ yes_or_no('records.presp') }} as planned_ind,
    coalesce({{ yes_or_no('records.occur') }}, 1) as occurred_ind,
    records.stdtc as start_dtc,
    records.endtc as end_dtc,
    records.reasoc as reason_txt,
    records.updes as unplanned_descr,
    records.valid_from_ts,
    records.valid_to_ts,
    records.load_info_sk as awm_load_info_sk,
    records.tenant_sk
from records
left join {{ ref('study_subject_dimension') }} as subjects
    on
        {{ same(['study_subject_sk', 'tenant_sk'], 'records', 'subjects') }}
        and {{ holds_at('subjects', 'records') }}
