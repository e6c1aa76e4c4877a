-- One row per subject. A run recomputes those whose rows in the bridge have changed.
{{ config(materialized='maintained') }}
{{ trialhouse.recompute_by('study_subject_sk') }}
{% set bridge = ref('trialhouse', 'biologic_entity_study_subject_bridge') %}

select
    study_subject_sk,
    tenant_sk,
    min(valid_from_ts) as first_ts,
    bool_or(valid_to_ts is null) as is_open
from {{ trialhouse.changed_part(bridge, 'study_subject_sk') }}
group by study_subject_sk, tenant_sk
