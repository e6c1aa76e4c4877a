"""Subjects that try each rule of a visit, and sites of which a few are out of line."""

import json
from typing import NamedTuple

from sources.json_samples import protocol, version

SENT, AMENDED, RESENT = "2024-02-10", "2024-03-01", "2024-03-10"


class Case(NamedTuple):
    """Each of `sv` is `VISITNUM,SVSTDTC,SVOCCUR,SVPRESP,VISIT`, less any blank ones at the end.

    `expected` has the visits after the baseline that are not upcoming, as of SENT, each as its
    number, status, days from the plan, days outside the window, and note.
    """

    name: str
    sv: str
    expected: str
    left: str = ""
    day_one: str = "2024-01-01"
    arm: str = "A"


# For a subject who began on 1 January, weeks 2, 4 and 8 are on 15 and 29 January and 26 February.
_TV = """
    STUDYID,VISITNUM,VISIT,VISITDY,TVSTRL
    V,1,SCREENING,-14,
    V,2,BASELINE,1,
    V,3,WEEK 2,15,
    V,4,WEEK 4,29,
    V,5,WEEK 8,57,
    V,6,RESCUE,22,If the pain returns
    V,7,END OF TREATMENT,,
    V,99,UNSCHEDULED,,
"""
_WEEK_4 = "4,2024-01-29"
# fmt: off
CASES = [
    Case("edges", "3,2024-01-12;4,2024-02-01T09:30", "3 DONE -3; 4 DONE 3"),
    Case("outside", "3,2024-01-11;4,2024-02-03", "3 EARLY -4 1; 4 LATE 5 2"),
    Case("skips", _WEEK_4, "3 MISSED; 4 DONE 0"),
    Case("stays away", "", "3 OVERDUE 23; 4 OVERDUE 9"),
    Case("last day", "3,2024-01-24", "3 DONE 0", day_one="2024-01-10"),
    Case("day after", "3,2024-01-23", "3 DONE 0; 4 OVERDUE 1", day_one="2024-01-09"),
    Case("says no", "3,,N,Y;4,,N,Y", "3 MISSED; 4 MISSED"),
    Case("leaves", "3,2024-01-15;5,,N,Y", "3 DONE 0", left="2024-02-01"),
    Case("lost", "3,2024-01-15", "3 DONE 0; 4 MISSED", left="2024-02-02"),
    Case("last visit early", "4,2024-01-09", "4 EARLY -20 17", left="2024-01-09"),
    Case("left undated", "3,2024-01-15", "3 DONE 0", left="some day"),
    Case("twice", f"3,2024-01-17;3.0,2024-01-15;3,,N;{_WEEK_4}",
         "3 DONE 0; 3 UNPLANNED REPEAT; 4 DONE 0"),
    Case("extra", "3.1,2024-01-16;3,2024-01-15,,N;4,2024-01-29,,,Unscheduled;99,2024-02-01",
         "3 OVERDUE 23; 3 UNPLANNED; 3.1 UNPLANNED; 4 OVERDUE 9; 4 UNPLANNED; "
         "99 UNPLANNED"),
    Case("own word", f"3,2024-01-15;3.5,2024-01-20,Y,Y;{_WEEK_4}",
         "3 DONE 0; 3.5 DONE NO_PLANNED_DAY; 4 DONE 0"),
    Case("by name", f",2024-01-15,,,Week 2;{_WEEK_4}", "3 DONE 0; 4 DONE 0"),
    Case("rescued", "6,2024-01-22;7,2024-01-23",
         "3 OVERDUE 23; 4 OVERDUE 9; 6 DONE 0; 7 DONE NO_PLANNED_DAY"),
    Case("months", "3,2024-02;4,2024-01", "3 LATE NO_WHOLE_DATE; 4 DONE NO_WHOLE_DATE"),
    Case("bad dates", "3,;4,2024-01-32", "3 DONE NO_WHOLE_DATE; 4 DONE NO_WHOLE_DATE"),
    Case("vague start", _WEEK_4, "3 MISSED NO_DAY_ONE; 4 DONE NO_DAY_ONE; 5 UNKNOWN NO_DAY_ONE",
         day_one="2024-01"),
    Case("fails", "3,,N,Y", "", day_one="", arm="SCRNFAIL"),
    Case("waits", "", "", day_one="", arm=""),
]
# fmt: on


def _dm(study, cases):
    rows = (f"{study},{c.name},1,{c.arm},2023-12-01,{c.day_one}" for c in cases)
    return ["STUDYID,USUBJID,SITEID,ARMCD,RFICDTC,RFSTDTC", *rows]


def _ds(study, cases):
    rows = (f"{study},{c.name},OTHER,{c.left.replace('some day', '')}" for c in cases if c.left)
    return ["STUDYID,USUBJID,DSDECOD,DSSTDTC", *rows]


def _sv(study, cases):
    lines = ["STUDYID,USUBJID,VISITNUM,SVSTDTC,SVOCCUR,SVPRESP,VISIT"]
    for case in cases:
        baseline = [f"2,{case.day_one}"] * bool(case.day_one)
        for row in filter(None, ["1,2023-12-04", *baseline, *case.sv.split(";")]):
            lines.append(f"{study},{case.name},{row}{',' * (4 - row.count(','))}")
    return lines


def _files(study, cases, **more):
    files = {"dm": _dm(study, cases), "ds": _ds(study, cases), "sv": _sv(study, cases)}
    return {name: "\n".join(lines) for name, lines in files.items() if lines[1:]} | more


def _protocol():
    """Study M-1, which is NCT00000009. Week 4 has two windows, and the baseline one of hours."""
    windows = [
        *[("Week 2", "P1D", "P1W"), ("Screening", "P0D", "P13D"), ("Baseline", "PT4H", "PT0H")],
        *[("Week 4", "P1D", "P1D"), ("Week 4", "P9D", "P9D")],
    ]
    timeline = {"name": "Main", "instances": [], "timings": []}
    encounters = []
    for number, (label, lower, upper) in enumerate(windows):
        encounters.append({"id": f"#e{number}", "name": f"E{number}", "label": label})
        instance = {"id": f"#i{number}", "name": f"I{number}", "encounterId": f"#e{number}"}
        timeline["instances"].append(instance)
        ends = {f"relative{end}ScheduledInstanceId": f"#i{number}" for end in ("From", "To")}
        timeline["timings"].append(ends | {"windowLower": lower, "windowUpper": upper})
    design = {"name": "Only", "encounters": encounters, "scheduleTimelines": [timeline]}
    return json.dumps(protocol(version(studyDesigns=[design], conditions=[])))


# Week 2 is alike in both arms, week 4 is on different days, and only SECRET has a scan.
_ARMS_TV = """
    STUDYID,VISITNUM,VISIT,VISITDY,ARMCD
    ARMS,1,SCREENING,-14,A
    ARMS,1,SCREENING,-14,SECRET
    ARMS,2,BASELINE,1,
    ARMS,3,WEEK 2,15,A
    ARMS,3,WEEK 2,15,SECRET
    ARMS,4,WEEK 4,29,
    ARMS,4,WEEK 4,36,SECRET
    ARMS,5,SCAN,37,SECRET
"""
_IN_ARMS = [
    Case("a", _WEEK_4, ""),
    Case("b", f"3,2024-01-20;{_WEEK_4}", "", arm="SECRET"),
    Case("c", "", "", day_one="", arm="SCRNFAIL"),
]


class Site(NamedTuple):
    """Everyone starts on 1 January. Events and deviations are dealt out among the enrolled."""

    enrolled: int
    failed: int
    left: int
    events: int
    deviations: int
    missed: int


DAYS_OF_A_LEAVER, DAYS_UNTIL_RESENT = 30, 70
SITES = {
    **{
        f"usual {n}": Site(10 + n, 1 + n % 2, 2 + n % 2, 19 + 2 * n + n % 3, 2 + n % 3, n % 3)
        for n in range(12)
    },
    "silent": Site(20, 2, 4, 0, 3, 1),
    "picky": Site(10, 25, 2, 20, 2, 1),
    "sloppy": Site(20, 2, 18, 25, 40, 18),
    "small": Site(4, 0, 4, 3, 0, 0),
    "tiny": Site(2, 0, 0, 40, 0, 0),
}


# Too few to tell from them how much sites differ. So many fail at one that the others look low.
FEW_SITES = {name: Site(40, 2, 4, 60, 4, 2) for name in "abc"} | {"d": Site(40, 90, 4, 60, 4, 2)}


def _sites(sites, severity):
    """The first event of each site has this severity. The first transfer has one more at "tiny"."""
    files = {
        "dm": ["USUBJID,SITEID,ARMCD,RFSTDTC"],
        "ds": ["USUBJID,DSDECOD,DSSTDTC"],
        "ae": ["USUBJID,AETERM,AESTDTC,AESEV"],
        "dv": ["USUBJID,DVTERM,DVSTDTC"],
        "sv": ["USUBJID,VISITNUM,SVSTDTC,SVOCCUR"],
        "tv": ["VISITNUM,VISITDY", "1,15"],
    }
    for name, site in sites.items():
        ids = [f"{name}/{number}" for number in range(site.enrolled)]
        files["dm"] += [f"{each},{name},A,2024-01-01" for each in ids]
        files["dm"] += [f"{name}/f{number},{name},SCRNFAIL," for number in range(site.failed)]
        files["ds"] += [f"{each},OTHER,2024-01-30" for each in ids[: site.left]]
        files["sv"] += [f"{each},1,,N" for each in ids[: site.missed]]
        files["sv"] += [f"{each},1,2024-01-15,Y" for each in ids[site.missed :]]
        files["dv"] += [f"{ids[n % len(ids)]},Slip {n},2024-01-20" for n in range(site.deviations)]
        files["ae"] += [
            f"{ids[n % len(ids)]},Ache {n},2024-01-20,{'MILD' if n else severity}"
            for n in range(site.events)
        ]
    if "tiny" in sites:
        files["ae"].append("tiny/0,Before the start,2023-12-01,")
        files["ae"] += ["tiny/1,Entered twice,2024-01-20,MILD"] * (severity == "MILD")
    if severity != "MILD":
        files["ae"] = [f"{files['ae'][0]},EPOCH", *(f"{row},NEW" for row in files["ae"][1:])]
    return {
        name: "\n".join([f"STUDYID,{lines[0]}", *(f"F,{line}" for line in lines[1:])])
        for name, lines in files.items()
    }


MONITORING_STORY = {
    "visited": {
        SENT: _files("V", CASES, tv=_TV, ts="STUDYID,TSPARMCD,TSVAL\nV,REGID,NCT00000009"),
        AMENDED: {"protocol.json": _protocol()},
    },
    "by arm": {
        SENT: _files("ARMS", _IN_ARMS, tv=_ARMS_TV, ta="STUDYID,ARMCD,TAETORD\nARMS,A,1"),
    },
    "dayless": {
        SENT: _files(
            "S",
            [Case("skips", _WEEK_4, ""), Case("leaves", "9,2024-01-05", "", left="2024-01-05")],
            tv="STUDYID,VISITNUM,VISIT\nS,1,A\nS,2,B\nS,3,C\nS,4,D\nS,5,E\nS,9,End of study",
            dv="STUDYID,DOMAIN,USUBJID,DVTERM\nS,DV,skips,Slip",
        ),
        RESENT: {"dv": "STUDYID,DOMAIN,USUBJID,DVTERM"},
    },
    "planless": {SENT: _files("P", [Case("s", "1.1,2024-01-05,,,Unscheduled", "")])},
    "sited": {
        SENT: _sites(SITES, "MILD")
        | {"study_site": "study_id,site_id,site_nm\nF,idle,Opened late"},
        RESENT: _sites(SITES, "SEVERE"),
    },
    "few sites": {RESENT: _sites(FEW_SITES, "MILD")},
}
