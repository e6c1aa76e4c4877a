-- One row per study, site, arm, status and reason, with the number of subjects.
with counted as (
    select
        tenant_sk,
        tenant_cd,
        study_id,
        site_id,
        arm_cd,
        status_cd,
        reason_cd,
        count(*) as subject_qty,
        count(*) filter (where upper(sex_cd collate "C") in ('F', 'FEMALE')) as female_qty,
        count(*) filter (where upper(sex_cd collate "C") in ('M', 'MALE')) as male_qty
    from {{ ref('subject_status') }}({{ argument('as_of') }}, {{ argument('cut_date') }})
    group by tenant_sk, tenant_cd, study_id, site_id, arm_cd, status_cd, reason_cd
)

select
    counted.tenant_cd,
    counted.study_id,
    counted.site_id,
    sites.site_nm,
    sites.country_cd,
    counted.arm_cd,
    arms.arm_nm,
    counted.status_cd,
    counted.reason_cd,
    counted.subject_qty,
    counted.female_qty,
    counted.male_qty
from counted
left join {{ ref('study_site_dimension') }} as sites
    on
        {{ same(['tenant_sk', 'study_id', 'site_id'], 'counted', 'sites') }}
        and {{ valid_as_of('sites') }}
left join {{ ref('arm_dimension') }} as arms
    on
        {{ same(['tenant_sk', 'study_id', 'arm_cd'], 'counted', 'arms') }}
        and {{ valid_as_of('arms') }}
