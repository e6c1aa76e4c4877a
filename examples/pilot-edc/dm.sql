-- One row per subject.
with arms (armcd, arm) as (
    values ('Xan_Hi', 'Xanomeline High Dose'), ('Xan_Lo', 'Xanomeline Low Dose')
)

select
    studyid,
    'DM' as domain,
    usubjid,
    split_part(patnum, '-', 2) as subjid,
    rfstdtc,
    rfendtc,
    rfstdtc as rfxstdtc,
    rfxendtc,
    to_dtc(ic_dt, 'MM/DD/YYYY') as rficdtc,
    rfpendtc,
    dthdtc,
    case when dthdtc is not null then 'Y' end as dthfl,
    split_part(patnum, '-', 1) as siteid,
    -- The pilot has no real birth dates. Its SDTM makes them up from the age, like this.
    cast(to_day(col_dt, 'MM/DD/YYYY') - make_interval(years => to_integer(it_age)) as date)
        as brthdtc,
    it_age as age,
    'YEARS' as ageu,
    left(it_sex, 1) as sex,
    upper(it_race) as race,
    upper(it_ethnic) as ethnic,
    planned_armcd as armcd,
    coalesce(planned.arm, planned_arm) as arm,
    actual_armcd as actarmcd,
    coalesce(actual.arm, actual_arm) as actarm,
    country,
    to_dtc(col_dt, 'MM/DD/YYYY') as dmdtc,
    study_day(to_dtc(col_dt, 'MM/DD/YYYY'), rfstdtc) as dmdy,
    case when planned_armcd = 'Scrnfail' then 'SCREEN FAILURE' end as armnrs
from dm_raw
inner join _subject using (patnum)
left join arms as planned on planned_armcd = planned.armcd
left join arms as actual on actual_armcd = actual.armcd
order by usubjid
