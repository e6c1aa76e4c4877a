"""Subjects that try each rule of a status, and dates that could be taken for stand-ins."""

from typing import NamedTuple

DAY = "2024-01-01"


class Case(NamedTuple):
    """`dm` has what differs from a subject of arm A who started on 10 January 2023.

    Each of `ds` is `DSDECOD,DSSTDTC,EPOCH,DSSCAT`, less any blank ones at the end.
    """

    study: str
    name: str
    expected: str
    ds: tuple[str, ...] = ()
    dm: str = ""


_USUAL = {"ARMCD": "A", "ACTARMCD": "", "RFSTDTC": "2023-01-10", "RFICDTC": "2023-01-01"}
_USUAL |= {"RFPENDTC": "", "DTHFL": "", "DTHDTC": ""}
_NEW = "ARMCD= RFSTDTC="
_OFF_DRUG, _DIED = "PROGRESSIVE DISEASE,2023-03-05,,ASPIRIN", "DISCONTINUED DEATH"
_FIRST_DONE = ("COMPLETED,2023-03-01,Period 1",)


def _cases(study, *cases):
    return [Case(study, *case) for case in cases]


# fmt: off
CASES = [
    *_cases(
        "PARTS",
        ("off drug", "ONGOING - -", (_OFF_DRUG,)),
        ("drug done", "ONGOING - -", ("COMPLETED,2023-03-05,,End of Treatment",)),
        ("both done", "COMPLETED COMPLETED 2023-03-05", (
            "COMPLETED,2023-03-05,,ASPIRIN", "COMPLETED,2023-03-05,,STUDY PARTICIPATION",
        )),
        ("no subcategory", "DISCONTINUED PREGNANCY 2023-04-01", ("PREGNANCY,2023-04-01",)),
        ("died that month", f"{_DIED} 2023-03-05", (_OFF_DRUG, "DEATH,2023-03,,STUDY")),
        ("died on drug", f"{_DIED} 2023-03-05", ("DEATH,2023-03-05,,STUDY TREATMENT",)),
        ("never dosed", "FAILED OTHER 2023-01-03", ("OTHER,2023-01-03,,ASPIRIN",), _NEW),
    ),
    *_cases(
        "EPOCHS",
        ("half way", "ONGOING - -", _FIRST_DONE),
        ("short arm", "COMPLETED COMPLETED 2023-03-01", _FIRST_DONE, "ARMCD=B"),
        ("left by DM", "COMPLETED COMPLETED 2023-03-01", _FIRST_DONE, "RFPENDTC=2023-03-01"),
        ("all the way", "COMPLETED COMPLETED 2023-06-01", (
            *_FIRST_DONE, "COMPLETED,2023-06-01,PERIOD-2",
        )),
        ("left undated", "DISCONTINUED OTHER -", (*_FIRST_DONE, "OTHER,,Period 2")),
        ("last contact", "ONGOING - -", ("COMPLETED,2023-01-09,SCREENING",), "RFPENDTC=2023-05"),
        ("drug in TA", "ONGOING - -", (_OFF_DRUG,)),
    ),
    *_cases(
        "SCREEN",
        ("second try", "ONGOING - -", ("SCREEN FAILURE,2023-01-05",)),
        ("failed on day 1", "FAILED SCREEN FAILURE 2023-01-10", ("SCREEN FAILURE,2023-01-10",)),
        ("failed by DM", "FAILED - -", (), "ACTARMCD=SCRNFAIL"),
        ("declined", "FAILED OTHER 2023-01-05", ("OTHER,2023-01-05",), "ARMCD=NOTASSGN RFSTDTC="),
        ("assigned and left", "DISCONTINUED OTHER 2023-01-05", ("OTHER,2023-01-05",), "RFSTDTC="),
        ("assigned only", "SCREENING - -", (), "RFSTDTC="),
        ("not treated", "ONGOING - -", (), "ACTARMCD=NOTTRT"),
    ),
    *_cases(
        "ORDER",
        ("dated wins", "COMPLETED COMPLETED 2023-06-01", ("OTHER,", "COMPLETED,2023-06-01")),
        ("month wins", "COMPLETED COMPLETED 2023-06-20", ("OTHER,2023-06-20", "COMPLETED,2023-06")),
        ("after death", f"{_DIED} 2023-02-01", ("DEATH,2023-02-01", "COMPLETED,2023-06-01")),
        ("died in DM", f"{_DIED} 2023-04-01", ("OTHER,2023-02-01",), "DTHDTC=2023-04-01"),
        ("flag only", f"{_DIED} -", (), "DTHFL=Y"),
        ("alive", "ONGOING - -", (), "DTHFL=N"),
        ("to colony", "COMPLETED REMOVED FROM STUDY ALIVE -", ("REMOVED FROM STUDY ALIVE,",)),
        ("as planned", "COMPLETED TERMINAL SACRIFICE -", ("TERMINAL SACRIFICE,",), "DTHFL=Y"),
        ("odd term", "DISCONTINUED EMIGRATED 2023-02-01", ("Emigrated,2023-02-01",)),
        ("odd part", "DISCONTINUED OTHER 2023-02-01", ("OTHER,2023-02-01,,SECRETMAB",)),
    ),
    *_cases(
        "NO STARTS",
        ("has an arm", "ONGOING - -", (), "RFSTDTC= RFICDTC="),
        ("has none", "SCREENING - -", (), f"{_NEW} RFICDTC="),
    ),
]
# fmt: on


def dm(cases):
    lines = ["STUDYID,USUBJID," + ",".join(_USUAL)]
    for case in cases:
        values = _USUAL | dict(each.split("=") for each in case.dm.split())
        lines.append(",".join([case.study, case.name, *values.values()]))
    return "\n".join(lines)


def ds(cases):
    lines = ["STUDYID,USUBJID,DSCAT,DSDECOD,DSSTDTC,EPOCH,DSSCAT"]
    for case in cases:
        for row in case.ds:
            blanks = "," * (3 - row.count(","))
            lines.append(f"{case.study},{case.name},DISPOSITION EVENT,{row}{blanks}")
    return "\n".join(lines)


def ta(*steps):
    return "\n".join(["STUDYID,ARMCD,TAETORD,EPOCH,ELEMENT", *(f"EPOCHS,{s}" for s in steps)])


STATUS_STORY = {
    "rules": {
        DAY: {
            "dm": dm(CASES),
            "ds": ds([*CASES, Case("ORDER", "not in DM", "", ("COMPLETED,2023-06-01",))]),
            "ta": ta("A,9,PERIOD 1,Aspirin 5 mg", "A,10,PERIOD 2,", "B,1,PERIOD 1,"),
        }
    },
    "undated": {
        DAY: {
            "dm": f"""
                STUDYID,USUBJID,RFSTDTC,RFPENDTC,AGETXT,AGEU
                S,unknown,,,6-8,WEEKS
                T,unknown,2023-01-01,,,
                S,today,{DAY},,,
                T,today,2023-01-01,,,
                S,ended,,2023-06-01,,
                T,ended,2023-01-01,,,
                S,before,,2022-06-01,,
                T,before,2023-01-01,,,
            """,
            "ts": "STUDYID,TSPARMCD,TSVAL\nS,SPONSOR,Undated\nS,SPECIES,DOG",
            "study_legal_sponsor": f"study_id,party_nm,effective_from_dt\nT,Dated,{DAY}",
        }
    },
}
