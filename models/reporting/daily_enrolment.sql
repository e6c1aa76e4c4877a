-- One row per study, day and stage, with the number of subjects that reached the stage on that day.
select
    subjects.tenant_cd,
    subjects.study_id,
    stages.reached_dt,
    stages.stage_cd,
    count(*) as subject_qty,
    subjects.tenant_sk
from {{ ref('subject_status') }}({{ argument('as_of') }}, {{ argument('cut_date') }}) as subjects
cross join
    lateral (
        values
        ('SCREENED', subjects.screened_dt),
        ('ENROLLED', subjects.enrolled_dt),
        (subjects.status_cd, subjects.ended_dt)
    ) as stages (stage_cd, reached_dt)
where stages.reached_dt is not null
group by
    {{ listed(['tenant_cd', 'tenant_sk', 'study_id'], 'subjects') }},
    stages.reached_dt, stages.stage_cd
