-- One row per subject and longest period in which some dataset has a record of it.
-- DM and POOLDEF are left out: they describe their subjects themselves. Hidden datasets give
-- periods of their own, which a blinded role does not see.
with spans as not materialized (
    select
        study_subject_sk,
        tenant_sk,
        valid_from_ts,
        valid_to_ts,
        study_id,
        subject_id,
        blinded_ind,
        min(load_info_sk) as load_info_sk
    from {{ work_or('observations', ref('study_observation')) }}
    where study_subject_sk is not null and dataset_nm not in ('DM', 'POOLDEF')
    group by
        study_subject_sk, tenant_sk, study_id, subject_id, blinded_ind, valid_from_ts, valid_to_ts
),

subjects as (
    select
        study_subject_sk,
        tenant_sk,
        study_id,
        subject_id,
        blinded_ind,
        array_agg(valid_from_ts order by valid_from_ts, load_info_sk) as start_tss,
        array_agg(load_info_sk order by valid_from_ts, load_info_sk) as load_info_sks,
        unnest(range_agg(tsrange(valid_from_ts, valid_to_ts))) as period
    from spans
    group by study_subject_sk, tenant_sk, study_id, subject_id, blinded_ind
)

select
    study_subject_sk,
    {{ schemas().staging }}.study_key(tenant_sk, study_id) as study_sk,
    study_id,
    subject_id,
    lower(period) as valid_from_ts,
    upper(period) as valid_to_ts,
    load_info_sks[array_position(start_tss, lower(period))] as load_info_sk,
    tenant_sk,
    blinded_ind
from subjects

{{ observed_subject_scope(ref('study_observation')) }}
{{ index_on_versions('study_subject_sk') }}
{{ index_on_versions('study_sk') }}
