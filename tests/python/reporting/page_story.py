"""What the pages show: a study with an extension, an animal study and a registry record."""

import json
from pathlib import Path

from sources.json_samples import record
from trialhouse.operations.deliveries import withdraw
from warehouse import Warehouse

MARKUP = "</title><script>alert(1)</script>"

_DM = "STUDYID,USUBJID,SITEID,SEX,ARMCD,RFICDTC,RFSTDTC,RFXSTDTC"
_AE = "STUDYID,USUBJID,AESEQ,AETERM,AESTDTC,AEENDTC,AESEV,AESER"
_LB = "STUDYID,USUBJID,LBTESTCD,LBSTRESN,LBSTRESU,LBSTNRLO,LBSTNRHI,LBDTC"
_SUBJECTS = f"""
    {_DM}
    P,one,1,F,SECRET,2023-05-20,2023-06-01,2023-06-01
    P,two,2,M,B,2023-08-20,2023-09-01,2023-09-01
    P,out,2,M,SCRNFAIL,2023-08-21,,
"""


def _registered(day: str, status: str, sites: range) -> dict[str, str]:
    places = [{"facility": f"Clinic {n}", "city": "Lyon", "country": "France"} for n in sites]
    sent = record(
        day=day, status={"overallStatus": status}, contactsLocations={"locations": places}
    )
    return {"NCT00000001.json": json.dumps(sent)}


PAGE_STORY = {
    "weekly": {
        "2024-01-01": {
            "dm": f"{_SUBJECTS.rstrip()}\n    Q,uno,1,F,OPEN,2023-11-01,2023-11-01,2023-11-01",
            "ts": """
                STUDYID,TSSEQ,TSPARMCD,TSVAL
                P,1,TITLE,The first
                P,1,SPONSOR,Acme
                Q,1,TITLE,The second
            """,
            "ta": "STUDYID,ARMCD,TAETORD,ETCD,EPOCH\nQ,OPEN,1,ON,TREATMENT",
            "te": "STUDYID,ETCD,ELEMENT,TEDUR\nQ,ON,On drug,P26W",
            "tv": "STUDYID,VISITNUM,VISIT,VISITDY\nP,1,First,1\nP,2,Second,15\nP,3,Third,29",
            "sv": """
                STUDYID,USUBJID,VISITNUM,VISIT,SVSTDTC
                P,one,1,First,2023-06-01
                P,one,3,Third,2023-07-09
                P,two,1,First,2023-09-01
                P,two,2,Second,2023-09-15
            """,
            "ex": """
                STUDYID,USUBJID,EXTRT,EXDOSE,EXDOSU,EXSTDTC,EXENDTC
                P,one,SECRETMAB,10,mg,2023-06-01,2023-06-28
                P,two,Placebo,0,mg,2023-09-01,
            """,
            "ae": f"""
                {_AE}
                P,one,1,Rash,2023-06-05,2023-07-01,MILD,N
                P,one,2,Slip,2023-06-10,,MILD,N
                P,one,3,Cough,2023-06,,MILD,N
            """,
            "lb": f"""
                {_LB}
                P,one,ALT,20,U/L,7,45,2023-06-01
                P,one,ALT,280,U/L,7,45,2023-07-09
                Q,uno,ALT,5,U/L,7,45,2023-11-01
            """,
            "biologic_entity_biologic_entity": """
                biologic_entity_id,related_biologic_entity_id,relationship_type_cd
                one,uno,SAME_AS
            """,
            "biologic_entity": "biologic_entity_id,birth_dtc\nuno,never",
            "study_resource": """
                study_id,resource_id,relationship_type_cd
                P,FRIDGE,MATERIAL
                Q,FRIDGE,MATERIAL
                Q,VAN,LOAN
            """,
        },
        # The events are renumbered, and gain a variable.
        "2024-02-01": {
            "ae": f"""
                {_AE},AEREL
                P,one,1,Cough,2023-06,,MILD,N,NONE
                P,one,2,Rash,2023-06-05,2023-07-01,SEVERE,N,NONE
                P,two,1,{MARKUP},2023-09-10,,SEVERE,Y,NONE
            """,
            "lb": f"""
                {_LB}
                P,one,ALT,20,U/L,7,45,2023-06-01
                P,one,ALT,28,U/L,7,45,2023-07-09
                P,one,ALT,60,U/L,7,45,2023-07-20
            """,
        },
    },
    "animals": {
        "2024-01-01": {
            "dm": "STUDYID,USUBJID,SEX,ARMCD,RFSTDTC\nRAT,r1,F,1,2023-01-01\nRAT,r2,M,1,",
            "ts": "STUDYID,TSSEQ,TSPARMCD,TSVAL\nRAT,1,SPECIES,RAT",
            "ex": "STUDYID,USUBJID,EXTRT,EXSTDTC\nRAT,r1,X,2023-01-01\nRAT,r1,X,2023-01-08",
        }
    },
    "registry": {
        "2024-01-01": _registered("2024-01-01", "RECRUITING", range(12)),
        "2024-02-01": _registered("2024-02-01", "ACTIVE_NOT_RECRUITING", range(5, 14)),
    },
    # See `take_back`.
    "regrets": {
        "2024-01-01": {"dm": f"{_DM}\nS,1,1,F,A,,2023-01-01,"},
        "2024-02-01": {"dm": f"{_DM}\nS,1,1,F,A,,2023-01-01,\nS,2,1,F,A,,2023-01-01,"},
    },
}


def take_back(warehouse: Warehouse, folder: Path) -> None:
    """January's DM is replaced by one with three subjects, and February's is withdrawn."""
    rows = (f"S,{number},1,F,A,,2023-01-01," for number in (1, 3, 4))
    (folder / "dm.csv").write_text("\n".join([_DM, *rows]))
    warehouse.land(folder / "dm.csv", tenant="regrets", as_of="2024-01-01", replace=True)
    (february,) = warehouse.query(
        "select load_info_sk from landing.delivery inner join ledger.tenant using (tenant_sk)"
        " where tenant_cd = 'regrets' and as_of_ts = '2024-02-01'"
    )
    withdraw(warehouse.database, february, "Sent in error")
