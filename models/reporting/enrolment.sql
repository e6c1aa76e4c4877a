-- One row per study, site and arm, with the number of subjects at each stage.
{% set stages = {
    'screened': ['SCREENING', 'FAILED', 'ONGOING', 'COMPLETED', 'DISCONTINUED'],
    'screening': ['SCREENING'],
    'failed': ['FAILED'],
    'enrolled': ['ONGOING', 'COMPLETED', 'DISCONTINUED'],
    'ongoing': ['ONGOING'],
    'completed': ['COMPLETED'],
    'discontinued': ['DISCONTINUED'],
} %}
select
    tenant_cd,
    study_id,
    site_id,
    site_nm,
    country_cd,
    arm_cd,
    arm_nm,
    {% for stage, statuses in stages.items() %}
        {% set among = "'" ~ statuses | join("', '") ~ "'" %}
        cast(coalesce(
            sum(subject_qty) filter (where status_cd in ({{ among }})), 0
        ) as bigint) as {{ stage }}_qty,
    {% endfor %}
    cast(sum(female_qty) as bigint) as female_qty,
    cast(sum(male_qty) as bigint) as male_qty
from {{ ref('disposition') }}({{ argument('as_of') }}, {{ argument('cut_date') }})
group by tenant_cd, study_id, site_id, site_nm, country_cd, arm_cd, arm_nm
