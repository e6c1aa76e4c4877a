"""The subjects' visits, doses, laboratory values and events, as they stood on a given day."""

import random
from datetime import date, timedelta
from typing import NamedTuple

from trialhouse.demo.subjects import EXTENSION, MAIN_STUDY, PERSON, Row, Subject, if_past

# Each visit's number, and its days from the first dose.
_VISITS = {
    MAIN_STUDY: {
        "BASELINE": (2, 0),
        "WEEK 2": (3, 14),
        "WEEK 6": (4, 42),
        "WEEK 12": (5, 84),
        "FOLLOW-UP": (6, 98),
    },
    EXTENSION: {"DAY 1": (1, 0), "WEEK 4": (2, 28), "WEEK 8": (3, 56), "WEEK 52": (4, 364)},
}
# The chances that a site's subject misses one of these visits, and comes late to it.
_MAY_SLIP = ("WEEK 4", "WEEK 6", "WEEK 8", "WEEK 12")
_SLIPS = {"01": (0.02, 0.08), "02": (0.02, 0.08), "03": (0.45, 0.3)}
_MONITOR_BROKE = date(2024, 4, 8)
# Each arm's treatment and dose in mg, from a day of treatment on.
_DOSES = {
    "PBO": [(0, "Placebo", 0)],
    "LOW": [(0, "Examplinib", 10)],
    "HIGH": [(0, "Examplinib", 10), (14, "Examplinib", 40)],
    "OPEN": [(0, "Examplinib", 10), (28, "Examplinib", 40)],
}
# Each test's name, unit, and normal range.
_TESTS = {
    "ALT": ("Alanine Aminotransferase", "U/L", 7, 45),
    "HGB": ("Hemoglobin", "g/L", 120, 170),
}
_BODY_SYSTEMS = {
    "Headache": "Nervous system disorders",
    "Dizziness": "Nervous system disorders",
    "Nausea": "Gastrointestinal disorders",
    "Fatigue": "General disorders and administration site conditions",
    "Rash": "Skin and subcutaneous tissue disorders",
}


class _Event(NamedTuple):
    term: str
    system: str
    severity: str
    began: date
    days: int = 2


class _Visit(NamedTuple):
    number: int
    name: str
    planned: date
    attended: date | None


# What the sender puts right on this day: an event that the site deletes, and a mistyped result.
_CLEANED = date(2024, 3, 20)
_DELETED_EVENT = _Event("Syncope", "Nervous system disorders", "SEVERE", date(2024, 2, 6))
_MISTYPED = (PERSON, "WEEK 2", "ALT")

# What the last transfer brings: a serious event, and the news that a mild one has become worse.
_WORSENED = date(2024, 8, 10)
_LATE_EVENTS = {
    (MAIN_STUDY, "DEMO-01-021"): [
        _Event("Hypotension", "Vascular disorders", "SEVERE", date(2024, 8, 12), 4)
    ],
    (MAIN_STUDY, "DEMO-02-016"): [
        _Event("Oedema peripheral", _BODY_SYSTEMS["Fatigue"], "MILD", date(2024, 7, 22), 30)
    ],
    (EXTENSION, PERSON): [
        _Event("Oedema peripheral", _BODY_SYSTEMS["Fatigue"], "MILD", date(2024, 7, 24), 60)
    ],
}


def _due(subject: Subject, today: date) -> list[_Visit]:
    """The visits whose day has passed, of which the subject has missed some."""
    due = []
    if subject.study == MAIN_STUDY:
        due.append(_Visit(1, "SCREENING", subject.consented, subject.consented))
    for name, (number, days) in _VISITS[subject.study].items():
        if subject.randomised:
            planned = subject.randomised + timedelta(days)
            due.append(_Visit(number, name, planned, _attended(subject, name, planned)))
    last_day = min(today - timedelta(1), subject.ended)
    return [visit for visit in due if (visit.attended or visit.planned) <= last_day]


def _attended(subject: Subject, visit: str, planned: date) -> date | None:
    if visit not in _MAY_SLIP or subject.usubjid == PERSON:
        return planned
    chance = random.Random(f"{subject.usubjid} {subject.study} {visit}")
    missed, late = _SLIPS[subject.site]
    if (luck := chance.random()) < missed:
        return None
    return planned + timedelta(chance.randint(*(8, 12) if luck < missed + late else (-2, 2)))


def _of(subject: Subject, domain: str) -> Row:
    return {"STUDYID": subject.study, "DOMAIN": domain, "USUBJID": subject.usubjid}


def _study_day(subject: Subject, day: date, today: date) -> str:
    """SDTM has no day 0, and no day at all before the subject's start is known."""
    if not subject.randomised or subject.randomised >= today:
        return ""
    days = (day - subject.randomised).days
    return str(days + 1 if days >= 0 else days)


def visits(subject: Subject, today: date) -> list[Row]:
    """The subject's rows of SV."""
    return [
        _of(subject, "SV")
        | {"VISITNUM": str(number), "VISIT": name, "SVSTDTC": str(day), "SVENDTC": str(day)}
        for number, name, _, day in _due(subject, today)
        if day
    ]


def deviations(subject: Subject, today: date) -> list[Row]:
    """The subject's rows of DV: missed and late visits, and what one site leaves out of others."""
    slips = []
    for _, name, planned, day in _due(subject, today):
        if not day:
            slips.append((f"{name.capitalize()} visit not done", "MISSED VISIT", planned))
        elif day - planned > timedelta(7):
            slips.append((f"{name.capitalize()} visit late", "VISIT OUT OF WINDOW", day))
        if day and day >= _MONITOR_BROKE and subject.site == "03":
            slips.append(("24-hour blood pressure not measured", "ASSESSMENT NOT DONE", day))
    return [
        _of(subject, "DV")
        | {"DVSEQ": str(sequence), "DVTERM": term, "DVDECOD": kind, "DVSTDTC": str(day)}
        for sequence, (term, kind, day) in enumerate(slips, start=1)
    ]


def doses(subject: Subject, today: date) -> list[Row]:
    """The subject's rows of EX. One that still goes on has no end."""
    if not subject.randomised:
        return []
    steps = _DOSES[subject.arm]
    starts = [subject.randomised + timedelta(days) for days, _, _ in steps]
    ends = [*(start - timedelta(1) for start in starts[1:]), subject.last_dosed]
    return [
        _of(subject, "EX")
        | {
            "EXSEQ": str(sequence),
            "EXTRT": treatment,
            "EXDOSE": str(dose),
            "EXDOSU": "mg",
            "EXDOSFRQ": "QD",
            "EXSTDTC": str(start),
            "EXENDTC": if_past(min(end, subject.last_dosed), today),
        }
        for sequence, ((_, treatment, dose), start, end) in enumerate(
            zip(steps, starts, ends, strict=True), start=1
        )
        if start < today and start <= subject.last_dosed
    ]


def laboratory_values(subject: Subject, today: date) -> list[Row]:
    """The subject's rows of LB, from the baseline on. The high dose raises ALT."""
    rows: list[Row] = []
    for number, visit, _, day in _due(subject, today):
        if not day or visit == "SCREENING":
            continue
        is_on_high_dose = (subject.arm == "HIGH" and visit != "BASELINE") or visit == "WEEK 8"
        for code, (name, unit, low, high) in _TESTS.items():
            chance = random.Random(f"{subject.usubjid} {visit} {code}")
            result = round(chance.gauss((low + high) / 2, (high - low) / 6))
            if is_on_high_dose and code == "ALT":
                result += 24 if subject.study == MAIN_STUDY else 45
            if (subject.usubjid, visit, code) == _MISTYPED and today < _CLEANED:
                result *= 10
            rows.append(
                _of(subject, "LB")
                | {
                    "LBSEQ": str(len(rows) + 1),
                    "LBTESTCD": code,
                    "LBTEST": name,
                    "LBSTRESN": str(result),
                    "LBSTRESU": unit,
                    "LBSTNRLO": str(low),
                    "LBSTNRHI": str(high),
                    "LBNRIND": "LOW" if result < low else "HIGH" if result > high else "NORMAL",
                    "VISITNUM": str(number),
                    "VISIT": visit,
                    "LBDTC": str(day),
                    "LBDY": _study_day(subject, day, today),
                }
            )
    return rows


def adverse_events(subject: Subject, today: date) -> list[Row]:
    """The subject's rows of AE. They are numbered by date, so a deletion renumbers the rest."""
    events = _early_events(subject, today) + [
        event._replace(severity="MODERATE")
        if event.severity == "MILD" and today > _WORSENED
        else event
        for event in _LATE_EVENTS.get((subject.study, subject.usubjid), [])
    ]
    return [
        _of(subject, "AE")
        | {
            "AESEQ": str(sequence),
            "AETERM": event.term,
            "AEDECOD": event.term,
            "AEBODSYS": event.system,
            "AESEV": event.severity,
            "AESER": "Y" if event.severity == "SEVERE" else "N",
            "AESTDTC": str(event.began),
            "AEENDTC": if_past(event.began + timedelta(event.days), today),
            "AESTDY": _study_day(subject, event.began, today),
        }
        for sequence, event in enumerate(sorted(events, key=lambda event: event.began), start=1)
        if event.began < today
    ]


def _early_events(subject: Subject, today: date) -> list[_Event]:
    if subject.study != MAIN_STUDY or not subject.randomised:
        return []
    chance = random.Random(subject.usubjid)
    days = (subject.ended - subject.randomised).days
    events = [
        _Event(
            term,
            _BODY_SYSTEMS[term],
            chance.choice(("MILD", "MILD", "MODERATE")),
            subject.randomised + timedelta(chance.randint(2, min(days, 24))),
        )
        for term in chance.sample(list(_BODY_SYSTEMS), chance.randint(1, 3))
    ]
    return events + [_DELETED_EVENT] * (subject.usubjid == PERSON and today < _CLEANED)
