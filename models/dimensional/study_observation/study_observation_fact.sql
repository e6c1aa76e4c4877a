-- One row per version of an event, an intervention or a finding.
{{ config(materialized='lasting_view') }}
{% set variables = [
    'POOLID', 'VISITNUM', 'VISIT', '--DTC', '--STDTC', '--ENDTC', '--DY', '--STDY', '--NRIND',
    '--ORRES', '--ORRESU', '--ORNRLO', '--ORNRHI', '--DOSE', '--DOSTXT', '--DOSU',
    '--STRESC', '--STRESN', '--STRESU', '--STNRLO', '--STNRHI',
    '--SEQ', '--SPID', '--OCCUR', '--STAT', '--SOC', '--SEV', '--TOXGR', '--SER', '--OUT', '--REL',
    '--ACN', '--SDTH', '--SLIFE', '--SHOSP', '--SDISAB', '--SCONG', '--SMIE',
] %}

with layouts as (
    select
        *,
        {{ places_of(variables, named=true) }},
        {{ only_once() }}
    from {{ ref('dataset_layout') }}
),

records as (
    select
        {% for variable in variables %}
            {{ cell(variable, readable_cells()) }} as {{ variable | replace('--', '') | lower }},
        {% endfor %}
        {{ listed([
            'study_observation_sk', 'topic_sk', 'study_subject_sk', 'study_id', 'dataset_nm',
            'subject_id', 'current_ind', 'effective_from_dt', 'effective_to_dt', 'valid_from_ts',
            'valid_to_ts', 'load_info_sk', 'source_code_sk', 'tenant_sk',
        ], 'observations') }}
    from {{ observations_with_cells(
        ref('study_observation'), 'layouts', ref('study_observation_blinded')
    ) }}
    where observations.topic_sk is not null
),

-- A number must stay with its own unit and range, so all four are standard or all are original.
results as (
    select
        *,
        coalesce(stdtc, dtc) as start_dtc,
        coalesce(stresn, stresc, orres, dose) as number_txt,
        coalesce(stresc, stresn, orres, dostxt, dose) as result_txt,
        case when coalesce(stresn, stresc) is null then coalesce(orresu, dosu) else stresu end
            as unit_cd,
        case when coalesce(stresn, stresc) is null then ornrlo else stnrlo end as lower_txt,
        case when coalesce(stresn, stresc) is null then ornrhi else stnrhi end as upper_txt
    from records
)

select
    results.study_observation_sk,
    results.topic_sk as study_observation_dk,
    studies.study_dk,
    study_anchors.study_sk,
    sites.study_site_dk,
    site_anchors.study_site_sk,
    subjects.study_subject_dk,
    results.study_subject_sk,
    {{ calendar_key('results.start_dtc', 'results.effective_from_dt') }} as start_calendar_dk,
    {{ calendar_key('results.endtc', 'results.effective_to_dt') }} as end_calendar_dk,
    results.study_id,
    results.dataset_nm,
    results.subject_id,
    results.poolid as pool_id,
    results.start_dtc,
    results.endtc as end_dtc,
    {{ number_of('results.visitnum') }} as visit_num,
    results.visit as visit_nm,
    {{ number_of('coalesce(results.stdy, results.dy)') }} as study_day_qty,
    {{ number_of('results.number_txt') }} as result_qty,
    results.result_txt,
    results.unit_cd,
    {{ number_of('results.lower_txt') }} as range_lower_qty,
    {{ number_of('results.upper_txt') }} as range_upper_qty,
    results.nrind as range_flag_cd,
    results.orres as original_result_txt,
    results.orresu as original_unit_cd,
    results.current_ind,
    results.effective_from_dt,
    results.effective_to_dt,
    results.valid_from_ts,
    results.valid_to_ts,
    results.load_info_sk as awm_load_info_sk,
    results.source_code_sk,
    results.tenant_sk,
    results.seq as seq_txt,
    results.spid as sponsor_ref_id,
    results.stdtc as stated_start_dtc,
    {{ number_of('results.stdy') }} as start_day_qty,
    case
        when {{ yes_or_no('results.occur') }} = 0 then 0
        when upper({{ bytewise('results.stat') }}) = 'NOT DONE' then 0
        else 1
    end as occurred_ind,
    results.soc as organ_class_nm,
    results.sev as severity_cd,
    results.toxgr as toxicity_grade_cd,
    {{ yes_or_no('results.ser') }} as serious_ind,
    nullif(concat_ws(
        ', ',
        case when {{ yes_or_no('results.sdth') }} = 1 then 'DEATH' end,
        case when {{ yes_or_no('results.slife') }} = 1 then 'LIFE THREATENING' end,
        case when {{ yes_or_no('results.shosp') }} = 1 then 'HOSPITALISATION' end,
        case when {{ yes_or_no('results.sdisab') }} = 1 then 'DISABILITY' end,
        case when {{ yes_or_no('results.scong') }} = 1 then 'BIRTH DEFECT' end,
        case when {{ yes_or_no('results.smie') }} = 1 then 'MEDICALLY IMPORTANT' end
    ), '') as serious_criteria_txt,
    results.out as outcome_cd,
    results.rel as causality_cd,
    results.acn as action_cd
from results
left join {{ ref('study') }} as study_anchors
    on {{ same(['study_id', 'tenant_sk'], 'results', 'study_anchors') }}
left join {{ ref('study_dimension') }} as studies
    on {{ same(['study_id', 'tenant_sk'], 'results', 'studies') }} and {{ holds_at('studies') }}
left join {{ ref('study_subject_dimension') }} as subjects
    on
        {{ same(['study_subject_sk', 'tenant_sk'], 'results', 'subjects') }}
        and {{ holds_at('subjects') }}
left join {{ ref('study_site') }} as site_anchors
    on {{ same(['study_id', 'site_id', 'tenant_sk'], 'subjects', 'site_anchors') }}
left join {{ ref('study_site_dimension') }} as sites
    on
        {{ same(['study_site_sk', 'tenant_sk'], 'site_anchors', 'sites') }}
        and {{ holds_at('sites') }}
