-- One row per subject, with the dates that other forms give. The other queries join it.
with dosing as (
    select
        patnum,
        min(to_dtc(it_ecstdat, 'DD-MON-YYYY')) as first_dtc,
        max(to_dtc(it_ecendat, 'DD-MON-YYYY')) as last_dtc
    from ec_raw
    group by patnum
),

disposition as (
    select
        patnum,
        max(to_dtc(dsdtcol, 'MM-DD-YYYY')) filter (
            where it_dsdecod not in ('Randomized', 'Screen Failure')
        ) as end_dtc,
        max(to_dtc(deathdt, 'MM/DD/YYYY')) as death_dtc
    from ds_raw
    group by patnum
),

contacts as (
    select patnum, max(dtc collate "C") as last_dtc
    from (
        select patnum, to_dtc(concat_ws(' ', dsdtcol, dstmcol), 'MM-DD-YYYY HH24:MI') from ds_raw
        union all
        select patnum, to_dtc(aedtcol, 'MM/DD/YYYY') from ae_raw
        union all
        select patnum, to_dtc(vtld, 'DD-MON-YYYY') from vs_raw group by patnum, vtld
    ) as collected (patnum, dtc)
    group by patnum
)

select
    patnum,
    dm_raw.study as studyid,
    '01-' || patnum as usubjid,
    dosing.first_dtc as rfstdtc,
    dosing.last_dtc as rfxendtc,
    disposition.end_dtc as rfendtc,
    contacts.last_dtc as rfpendtc,
    disposition.death_dtc as dthdtc
from dm_raw
left join dosing using (patnum)
left join disposition using (patnum)
left join contacts using (patnum)
