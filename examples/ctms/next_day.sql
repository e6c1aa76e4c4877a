-- One enrolment was made in error, and another subject leaves the study.
update ctms.enrollment set _fivetran_deleted = true, updated_at = now()
where id = 4;

update ctms.enrollment set off_study_date = current_date, updated_at = now()
where id = 2;
