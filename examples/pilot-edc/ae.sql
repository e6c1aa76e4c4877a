-- One row per adverse event as it was reported at one visit.
with events as (
    select
        *,
        to_dtc(aedtcol, 'MM/DD/YYYY') as aedtc,
        to_dtc(it_aestdat, 'MM/DD/YYYY') as aestdtc,
        to_dtc(it_aeendat, 'MM/DD/YYYY') as aeendtc
    from ae_raw
)

select
    events.study as studyid,
    'AE' as domain,
    '01-' || patnum as usubjid,
    row_number() over (partition by patnum order by aedtc, aestdtc, _row) as aeseq,
    upper(it_aeterm) as aeterm,
    aellt,
    aelltcd,
    aedecod,
    aeptcd,
    aehlt,
    aehltcd,
    aehlgt,
    aehlgtcd,
    aebodsys,
    aebdsycd,
    aesoc,
    aesoccd,
    upper(split_part(it_aesev, ' ', 1)) as aesev,
    left(it_aeser, 1) as aeser,
    upper(it_aeacn) as aeacn,
    case it_aerel
        when 'Not Related' then 'NONE'
        when 'Possibly Related' then 'POSSIBLE'
        when 'Probably Related' then 'PROBABLE'
        else upper(it_aerel)
    end as aerel,
    upper(aeoutcome) as aeout,
    left(aescan, 1) as aescan,
    left(aescno, 1) as aescong,
    left(aedis, 1) as aesdisab,
    left(it_aesdth, 1) as aesdth,
    left(it_aeshosp, 1) as aeshosp,
    left(it_aeslife, 1) as aeslife,
    left(aesod, 1) as aesod,
    aedtc,
    aestdtc,
    aeendtc,
    study_day(aestdtc, rfstdtc) as aestdy,
    study_day(aeendtc, rfstdtc) as aeendy
from events
left join _subject using (patnum)
order by _row
