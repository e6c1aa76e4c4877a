-- One row per measurement. The export has several tests in one row, and no units.
with visits (visit, visitnum, visitdy) as (
    values
    ('SCREENING 1', 1, -7), ('SCREENING 2', 2, -1), ('BASELINE', 3, 1),
    ('AMBUL ECG PLACEMENT', 3.5, 13), ('WEEK 2', 4, 14), ('WEEK 4', 5, 28),
    ('AMBUL ECG REMOVAL', 6, 30), ('WEEK 6', 7, 42), ('WEEK 8', 8, 56), ('WEEK 12', 9, 84),
    ('WEEK 16', 10, 112), ('WEEK 20', 11, 140), ('WEEK 24', 12, 168), ('WEEK 26', 13, 182),
    ('RETRIEVAL', 201, 168)
),

points (vstpt, vstptnum, vseltm) as (
    values
    ('AFTER LYING DOWN FOR 5 MINUTES', 815, 'PT5M'),
    ('AFTER STANDING FOR 1 MINUTE', 816, 'PT1M'),
    ('AFTER STANDING FOR 3 MINUTES', 817, 'PT3M')
),

units (vsorresu, vsstresu, zero, factor) as (
    values ('IN', 'cm', 0, 2.54), ('LB', 'kg', 0, 0.4536), ('F', 'C', 32, 5 / 9.0)
),

-- The unit shows in the size of the number: no adult is 100 inches tall.
measurements as materialized (
    select
        vs_raw.*,
        tests.*,
        to_dtc(vtld, 'DD-MON-YYYY') as vsdtc
    from vs_raw
    cross join lateral (
        values
        ('SYSBP', 'Systolic Blood Pressure', sys_bp, 'mmHg', null),
        ('DIABP', 'Diastolic Blood Pressure', dia_bp, 'mmHg', null),
        ('PULSE', 'Pulse Rate', pulse, 'BEATS/MIN', null),
        ('HEIGHT', 'Height', it_height_vsorres,
            case when to_number(it_height_vsorres) < 100 then 'IN' else 'cm' end, null),
        ('WEIGHT', 'Weight', it_weight,
            case when to_number(it_weight) > 65 then 'LB' else 'kg' end, null),
        ('TEMP', 'Temperature', it_temp,
            case when to_number(it_temp) > 50 then 'F' else 'C' end, it_temp_loc)
    ) as tests (vstestcd, vstest, vsorres, unit, vsloc)
    -- A time point with no result at all was not done.
    where vsorres is not null
        or tmptc is not null and coalesce(sys_bp, dia_bp, pulse) is null
            and vstestcd in ('SYSBP', 'DIABP', 'PULSE')
),

placed as (
    select
        measurements.*,
        points.*,
        visits.visitdy,
        coalesce(visits.visitnum, to_number(substring(instance from '[0-9.]+$'))) as visitnum,
        coalesce(round((to_number(vsorres) - zero) * factor, 2), to_number(vsorres)) as vsstresn,
        coalesce(units.vsstresu, unit) as standard_unit
    from measurements
    left join visits on upper(instance) = visits.visit
    left join points on upper(tmptc) = points.vstpt
    left join units on unit = units.vsorresu
)

select
    study as studyid,
    'VS' as domain,
    '01-' || patnum as usubjid,
    row_number() over (partition by patnum order by vstestcd, visitnum, vstptnum, _row) as vsseq,
    vstestcd,
    vstest,
    subpos as vspos,
    vsorres,
    case when vsorres is not null then unit end as vsorresu,
    vsstresn as vsstresc,
    vsstresn,
    case when vsorres is not null then standard_unit end as vsstresu,
    case when vsorres is null then 'NOT DONE' end as vsstat,
    vsloc,
    case when instance = 'Baseline' then 'Y' end as vsblfl,
    visitnum,
    upper(instance) as visit,
    visitdy,
    vsdtc,
    study_day(vsdtc, rfstdtc) as vsdy,
    upper(tmptc) as vstpt,
    vstptnum,
    vseltm,
    'PATIENT ' || subpos as vstptref
from placed
left join _subject using (patnum)
order by usubjid, vsseq
