"""The tenants of the story that have adverse events. Each row is named after its case."""

BEFORE, AFTER = "2024-01-01", "2024-02-01"

# The first dose, the event's start, end and study day, and whether it is emergent.
TIMINGS = {
    "day before": ("2023-03-10", "2023-03-09", "", "", 0),
    "same day": ("2023-03-10", "2023-03-10", "", "", 1),
    "same month": ("2023-03-10", "2023-03", "", "", 1),
    "month before": ("2023-03-10", "2023-02", "", "", 0),
    "same year": ("2023-03-10", "2023", "", "", 1),
    "year before": ("2023-03-10", "2022", "", "", 0),
    "day of an unknown month": ("2023-03-10", "2023---01", "", "", 1),
    "no start": ("2023-03-10", "", "", "", 1),
    "unreadable": ("2023-03-10", "last winter", "", "", 1),
    "interval across": ("2023-03-10", "2023-03-01/2023-03-12", "", "", 1),
    "interval before": ("2023-03-10", "2023-03-01/2023-03-09", "", "", 0),
    "ended before": ("2023-03-10", "2023-03", "2023-03-09", "", 0),
    "no start and ended before": ("2023-03-10", "", "2023-02", "", 0),
    "may have ended after": ("2023-03-10", "", "2023-03", "", 1),
    "ends before it starts": ("2023-03-10", "2023-03-11", "2023-03-01", "", 1),
    "minute before": ("2023-03-10T09:30", "2023-03-10T09:29", "", "", 0),
    "same minute": ("2023-03-10T09:30:20", "2023-03-10T09:30", "", "", 1),
    "same hour": ("2023-03-10T09:30", "2023-03-10T09", "", "", 1),
    "no time of event": ("2023-03-10T09:30", "2023-03-10", "", "", 1),
    "no time of dose": ("2023-03-10", "2023-03-10T00:01", "", "", 1),
    "ended that morning": ("2023-03-10T09:30", "2023-03-10", "2023-03-10T08:00", "", 0),
    "in the dose's month": ("2023-03", "2023-03-01", "", "", 1),
    "before the dose's month": ("2023-03", "2023-02-28", "", "", 0),
    "negative day": ("2023-03-10", "", "", "-3", 0),
    "positive day": ("2023-03-10", "", "", "3", 1),
}


def _csv(header: str, rows) -> str:
    return "\n".join([f"STUDYID,{header}", *(f"S,{row}" for row in rows)])


_TIMED = {
    "dm": _csv("USUBJID,RFXSTDTC", (f"{name},{case[0]}" for name, case in TIMINGS.items())),
    # All were written down on a form that is dated before the dose.
    "ae": _csv(
        "USUBJID,AETERM,AEDTC,AESTDTC,AEENDTC,AESTDY",
        (",".join([name, "Rash", "2023-01-01", *case[1:4]]) for name, case in TIMINGS.items()),
    ),
}

_DOSED = {
    "dm": """
        STUDYID,USUBJID,SITEID,ARMCD,ACTARMCD,RFSTDTC,RFXSTDTC,DTHFL,DTHDTC
        S,by DM,1,SECRET1,SECRET1,2023-01-01,2023-01-10,Y,2023-06-01
        S,by EX,1,SECRET1,SECRET2,2023-01-01,,,
        S,by day one,1,SECRET1,SECRET1,2023-01-01,,,
        S,undated EX,1,SECRET2,SECRET2,,,,
        S,late,2,SECRET2,SECRET2,2023-05-01,2023-05-01,,
        S,not given,2,SECRET2,SECRET2,2023-01-01,,,
        S,not treated,2,SECRET3,NOTTRT,2023-01-01,,,
        S,fails,2,SCRNFAIL,SCRNFAIL,2023-01-01,,Y,
        T,no AE,1,SECRET1,SECRET1,2023-01-01,2023-01-01,Y,
        U,no AETERM,1,SECRET1,SECRET1,2023-01-01,2023-01-01,,
    """,
    "ex": """
        STUDYID,USUBJID,EXTRT,EXDOSE,EXOCCUR,EXSTDTC
        S,by DM,SECRET,1,,2023-01-05
        S,by EX,SECRET,1,N,2023-01-02
        S,by EX,SECRET,1,,2023-02-20
        S,by EX,SECRET,0,,2023-01-20
        S,undated EX,SECRET,1,,
        S,not given,SECRET,1,N,2023-01-02
        S,only in EX,SECRET,1,,2023-01-02
    """,
    "ds": """
        STUDYID,USUBJID,DSCAT,DSDECOD,DSSTDTC
        S,by DM,DISPOSITION EVENT,DEATH,2023-06-02
        S,by day one,DISPOSITION EVENT,DEATH,2023-02-01
    """,
    "ae": """
        STUDYID,USUBJID,AETERM,AEDECOD,AEBODSYS,AESOC,AESTDTC,AEENDTC,AEOCCUR,AESEV,AETOXGR,AESER,AESHOSP
        S,by DM,too early,Rash,Skin,,2023-01-07,,,MILD,,Y,
        S,by DM,spots,Rash,Skin,,2023-01-11,,,Mild,2,N,Y
        S,by DM,more spots,Rash,Skin,,2023-04-11,,,SEVERE,,Y,
        S,by DM,itching,Itch,,Skin,2023-01-12,,Y,,3,,Y
        S,by DM,asked for,Itch,Skin,,,,N,,,,
        S,by EX,too early,Rash,Skin,,2023-01-19,,,,,N,
        S,by EX,=1+1,,,,2023-01-20,2023-05-01,,,5,,
        S,late,spots,Rash,Skin,,2023,,,,,N,
        S,not given,spots,Rash,Skin,,2023-02-01,,,,,N,
        S,fails,spots,Rash,Skin,,2023-02-01,,,,,N,
        S,only in EX,spots,Rash,Skin,,2023-02-01,,,,,N,
        S,only in AE,spots,Rash,Skin,,2023-02-01,,,,,N,
    """,
    "ae_u": "STUDYID,DOMAIN,USUBJID,AESEQ,AEDECOD\nU,AE,no AETERM,1,Rash",
}

_AE = "AESEQ,AESPID,AETERM,AEDECOD,AESTDTC,AEENDTC,AESEV,AETOXGR,AESER"
# A subject's records at each time, and what is to be told of them.
REVISIONS = {
    "renumbered": (
        ["1,,a,A,2023-02-01,,MILD,,N", "2,,b,B,2023-02-01,,SEVERE,,N"],
        ["2,,a,A,2023-02-01,,MILD,,N", "1,,b,B,2023-02-01,,SEVERE,,N"],
        [],
    ),
    "resolved": (["1,,a,A,2023-02-01,,MILD,,N"], ["1,,a,A,2023-02-01,2023-02-05,MILD,,N"], []),
    "replaced": (
        ["1,,a,A,2023-02-01,,MILD,,N"],
        ["1,,b,B,2023-02-01,,MILD,,N"],
        [("NEW", None), ("GONE", None)],
    ),
    "recoded": (
        ["1,,a,A,2023-02-01,,MILD,,N"],
        ["5,,a,B,2023-02-01,,MILD,,N"],
        [("CHANGED", "term A -> B")],
    ),
    "respelled": (["1,,aa,A,2023-02-01,,MILD,,N"], ["5,,a,A,2023-02-01,,MILD,,N"], []),
    "more severe": (
        ["1,,a,A,2023-02-01,,MILD,,N"],
        ["1,,a,A,2023-02-01,,MODERATE,,N"],
        [("WORSE", "severity MILD -> MODERATE")],
    ),
    "less severe": (
        ["1,,a,A,2023-02-01,,SEVERE,,N"],
        ["1,,a,A,2023-02-01,,MILD,,N"],
        [("CHANGED", "severity SEVERE -> MILD")],
    ),
    "higher grade": (
        ["1,,a,A,2023-02-01,,SEVERE,3,N"],
        ["1,,a,A,2023-02-01,,SEVERE,4,N"],
        [("WORSE", "grade 3 -> 4")],
    ),
    "other scale": (
        ["1,,a,A,2023-02-01,,MILD,,N"],
        ["1,,a,A,2023-02-01,,,2,N"],
        [("CHANGED", "severity MILD -> GRADE 2; grade (none) -> 2")],
    ),
    "now serious": (
        ["1,,a,A,2023-02-01,,MILD,,N"],
        ["1,,a,A,2023-02-01,,MILD,,Y"],
        [("WORSE", "serious no -> yes")],
    ),
    "start corrected": (
        ["1,,a,A,2023-01-08,,MILD,,N"],
        ["5,,a,A,2023-01-12,,MILD,,N"],
        [("CHANGED", "start 2023-01-08 -> 2023-01-12; emergent no -> yes")],
    ),
    "start filled in": (
        ["1,,a,A,2023-02,,MILD,,N"],
        ["5,,a,A,2023-02-25,,SEVERE,,N"],
        [("WORSE", "start 2023-02 -> 2023-02-25; severity MILD -> SEVERE")],
    ),
    "same form line": (
        ["1,7,a,A,2023-02-01,,MILD,,N"],
        ["5,7,a,A,2023-12-01,,MILD,,N"],
        [("CHANGED", "start 2023-02-01 -> 2023-12-01")],
    ),
    "another episode": (
        ["1,,a,A,2023-02-01,2023-02-03,MILD,,N"],
        ["1,,a,A,2023-08-01,,MILD,,N"],
        [("NEW", None), ("GONE", None)],
    ),
    "a week later": (
        ["1,,a,A,2023-02-25,,MILD,,N"],
        ["5,,a,A,2023-03-04,,MILD,,N"],
        [("CHANGED", "start 2023-02-25 -> 2023-03-04")],
    ),
    "eight days later": (
        ["1,,a,A,2023-02-25,,MILD,,N"],
        ["5,,a,A,2023-03-05,,MILD,,N"],
        [("NEW", None), ("GONE", None)],
    ),
    "no such day": (
        ["1,,a,A,2023-02-30,,MILD,,N"],
        ["5,,a,A,2023-03-03,,MILD,,N"],
        [("NEW", None), ("GONE", None)],
    ),
    "other form line": (
        ["1,7,a,A,2023-02-01,,MILD,,N"],
        ["1,8,a,A,2023-02-02,,MILD,,N"],
        [("NEW", None), ("GONE", None)],
    ),
    "same end": (
        ["1,,a,A,2023-02-01,2023-09-01,MILD,,N"],
        ["5,,a,A,2023-08-01,2023-09-01,MILD,,N"],
        [("CHANGED", "start 2023-02-01 -> 2023-08-01")],
    ),
    "same number": (
        ["1,,a,A,2023-02-01,,MILD,,N"],
        ["1,,a,A,2023-08-01,,MILD,,N"],
        [("CHANGED", "start 2023-02-01 -> 2023-08-01")],
    ),
    "first rated": (
        ["1,,a,A,2023-02-01,,,,N", "2,,b,B,2023-02-01,,,,N"],
        ["1,,a,A,2023-02-01,,MODERATE,,N", "2,,b,B,2023-02-01,,SEVERE,,N"],
        [("WORSE", "severity (none) -> SEVERE"), ("CHANGED", "severity (none) -> MODERATE")],
    ),
    "twins milder": (
        ["1,,a,A,2023-02-01,,,2,N", "2,,a,B,2023-02-01,,,4,N"],
        ["1,,a,B,2023-02-01,,,3,N", "2,,a,A,2023-02-01,,,1,N"],
        [("CHANGED", "severity GRADE 2 -> GRADE 1"), ("CHANGED", "severity GRADE 4 -> GRADE 3")],
    ),
    "twin dropped": (
        ["1,,a,A,2023-02-01,,MILD,,N", "2,,a,A,2023-02-01,,SEVERE,,N"],
        ["1,,a,A,2023-02-01,2023-02-05,SEVERE,,N"],
        [("GONE", "a record with its term and start remains")],
    ),
    "twin added": (
        ["1,,a,A,2023-02-01,,MILD,,N"],
        ["1,,a,A,2023-02-01,,MILD,,N", "2,,a,A,2023-02-01,,MILD,,N"],
        [("NEW", "repeats an earlier record's term and start")],
    ),
    "dose corrected": (
        ["1,,a,A,2023-02-01,,MILD,,N"],
        ["1,,a,A,2023-02-01,,MILD,,N"],
        [("CHANGED", "emergent yes -> no")],
    ),
}
_SUBJECTS = {
    "dose corrected": ("A,2023-01-10,", "A,2023-02-10,"),
    "starts": ("A,,", "A,2023-12-10,"),
    "dies": ("A,2023-01-10,", "A,2023-01-10,2023-12-24"),
    "moves": ("A,2023-01-10,", "B,2023-01-10,"),
}


def _revised(side: int) -> dict[str, str]:
    subjects = dict.fromkeys(REVISIONS, ("A,2023-01-10,",) * 2) | _SUBJECTS
    return {
        "dm": _csv(
            "USUBJID,ARMCD,RFXSTDTC,DTHDTC", (f"{k},{v[side]}" for k, v in subjects.items())
        ),
        "ae": _csv(
            f"USUBJID,{_AE}",
            (f"{name},{record}" for name, case in REVISIONS.items() for record in case[side]),
        ),
    }


SAFETY_STORY = {
    "timed": {BEFORE: _TIMED},
    "dosed": {BEFORE: _DOSED},
    "revised": {BEFORE: _revised(0), AFTER: _revised(1)},
}
