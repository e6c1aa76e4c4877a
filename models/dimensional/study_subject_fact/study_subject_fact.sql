-- One row per subject, as the sources have it.
{{ config(materialized='lasting_view') }}

with {{ subject_outcomes(
    as_of(),
    tenants=ref('tenant'),
    studies=ref('study'),
    subjects=ref('study_subject_dimension'),
    meanings=ref('milestone_meaning'),
    starts=ref('stated_start'),
) }}

select
    outcomes.study_subject_sk,
    outcomes.study_subject_dk,
    outcomes.study_sk,
    studies.study_dk,
    site_anchors.study_site_sk,
    sites.study_site_dk,
    {% for role in ['arm', 'actual_arm'] %}
        {{ role }}_anchors.arm_sk as {{ role }}_sk,
        {{ role }}s.arm_dk as {{ role }}_dk,
    {% endfor %}
    {% for event in ['screened', 'enrolled', 'treatment_ended', 'ended'] %}
        {{ key_of_day('outcomes.' ~ event ~ '_dt') }} as {{ event }}_calendar_dk,
    {% endfor %}
    outcomes.study_id,
    outcomes.subject_id,
    outcomes.site_id,
    outcomes.arm_cd,
    outcomes.actual_arm_cd,
    outcomes.outcome_cd as status_cd,
    outcomes.reason_cd,
    outcomes.treatment_reason_cd,
    outcomes.screened_dt,
    outcomes.enrolled_dt,
    outcomes.treatment_ended_dt,
    outcomes.ended_dt,
    outcomes.tenant_sk
from outcomes
left join {{ ref('study_dimension') }} as studies
    on
        {{ same(['study_sk', 'tenant_sk'], 'outcomes', 'studies') }}
        and {{ valid_as_of('studies') }}
left join {{ ref('study_site') }} as site_anchors
    on {{ same(['study_id', 'site_id', 'tenant_sk'], 'outcomes', 'site_anchors') }}
left join {{ ref('study_site_dimension') }} as sites
    on
        {{ same(['study_site_sk', 'tenant_sk'], 'site_anchors', 'sites') }}
        and {{ valid_as_of('sites') }}
{% for role in ['arm', 'actual_arm'] %}
    left join {{ ref('arm') }} as {{ role }}_anchors
        on
            {{ same(['study_id', 'tenant_sk'], 'outcomes', role ~ '_anchors') }}
            and outcomes.{{ role }}_cd = {{ role }}_anchors.arm_cd
    left join {{ ref('arm_dimension') }} as {{ role }}s
        on
            {{ same(['arm_sk', 'tenant_sk'], role ~ '_anchors', role ~ 's') }}
            and {{ valid_as_of(role ~ 's') }}
{% endfor %}

{{ define_subject_arms(ref('study_subject_dimension')) }}
