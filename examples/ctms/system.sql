-- A made-up trial management system, as a replication tool leaves it: today's rows, and a log.
create schema ctms;

create table ctms.study (
    id integer primary key,
    protocol_no text,
    title text,
    status text,
    _fivetran_deleted boolean default false
);

create table ctms.patient (
    id integer primary key,
    mrn text,
    gender text,
    dob date,
    updated_at timestamptz,
    _fivetran_deleted boolean default false
);

create table ctms.enrollment (
    id integer primary key,
    patient_id integer,
    study_id integer,
    subject_no text,
    site text,
    arm text,
    role text,
    referral_source text,
    consent_date date,
    off_study_date date,
    updated_at timestamptz,
    _fivetran_deleted boolean default false
);

-- `op` is c, u or d, and `after` the row as that left it.
create table ctms.audit_log (
    lsn bigserial primary key,
    tbl text,
    op char(1),
    ts timestamptz,
    after jsonb
);

create function ctms.log_change() returns trigger language plpgsql as $$
begin
    insert into ctms.audit_log (tbl, op, ts, after)
    values (tg_table_name, case tg_op when 'INSERT' then 'c' else 'u' end, new.updated_at, to_jsonb(new));
    return null;
end
$$;

create trigger log_change after insert or update on ctms.patient
for each row execute function ctms.log_change();

create trigger log_change after insert or update on ctms.enrollment
for each row execute function ctms.log_change();

insert into ctms.study values
(1, 'AST-12', 'An inhaler for adults with asthma', 'OPEN'),
(2, 'MEM-3', 'Memory training at home', 'OPEN');

insert into ctms.patient values
(1001, 'MRN-1', 'F', '1985-03-09', '2024-01-08Z'),
(1002, 'MRN-2', 'M', '1949-11-23', '2024-01-15Z'),
(1003, 'MRN-3', 'F', '1952-06-30', '2024-01-15Z'),
(1004, 'MRN-4', 'M', '1990-02-14', '2024-02-05Z');

insert into ctms.enrollment values
(1, 1001, 1, 'A-01', '10', null, 'PARTICIPANT', 'CLINIC', '2024-01-08', null, '2024-01-08Z'),
(2, 1002, 2, 'M-01', '20', 'TRAIN', 'PARTICIPANT', 'WEB', '2024-01-15', null, '2024-01-15Z'),
(3, 1003, 2, 'M-02', '20', null, 'CAREGIVER', 'WEB', '2024-01-15', null, '2024-01-15Z'),
(4, 1004, 1, 'A-02', '10', 'PLACEBO', 'PARTICIPANT', 'WEB', '2024-02-05', null, '2024-02-05Z');

-- The first patient is randomised, has her year of birth corrected, and moves to another site.
update ctms.enrollment set arm = 'ACTIVE', updated_at = '2024-02-01Z'
where id = 1;

update ctms.patient set dob = '1958-03-09', updated_at = '2024-03-12Z'
where id = 1001;

update ctms.enrollment set site = '11', updated_at = '2024-05-20Z'
where id = 1;
