"""The main study's visits, laboratory values and adverse events, as they stood on a given day."""

import random
from datetime import date, timedelta

from trialhouse.demo.subjects import MAIN_STUDY, PERSON, Row, Subject

# Each visit's days from randomisation.
_VISITS = {"BASELINE": 0, "WEEK 2": 14, "WEEK 6": 42, "WEEK 12": 84, "FOLLOW-UP": 98}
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

# What the sender puts right on this day: an event that the site deletes, and a mistyped result.
_CLEANED = date(2024, 3, 20)
_DELETED_EVENT = ("Syncope", "Nervous system disorders", "SEVERE", date(2024, 2, 6))
_MISTYPED = (PERSON, "WEEK 2", "ALT")


def _attended(subject: Subject, today: date) -> list[tuple[str, date]]:
    if subject.study != MAIN_STUDY:
        return []
    planned = [("SCREENING", subject.consented)]
    if subject.randomised:
        planned += [(name, subject.randomised + timedelta(days)) for name, days in _VISITS.items()]
    return [(name, day) for name, day in planned if day < today and day <= subject.ended]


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
        for number, (name, day) in enumerate(_attended(subject, today), start=1)
    ]


def laboratory_values(subject: Subject, today: date) -> list[Row]:
    """The subject's rows of LB, from the baseline on. The high dose raises ALT."""
    rows: list[Row] = []
    for number, (visit, day) in list(enumerate(_attended(subject, today), start=1))[1:]:
        for code, (name, unit, low, high) in _TESTS.items():
            chance = random.Random(f"{subject.usubjid} {visit} {code}")
            result = round(chance.gauss((low + high) / 2, (high - low) / 6))
            if (subject.arm, code) == ("HIGH", "ALT") and visit != "BASELINE":
                result += 18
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
    if subject.study != MAIN_STUDY or not subject.randomised:
        return []
    chance = random.Random(subject.usubjid)
    days = (subject.ended - subject.randomised).days
    events = [
        (
            term,
            _BODY_SYSTEMS[term],
            chance.choice(("MILD", "MILD", "MODERATE")),
            subject.randomised + timedelta(chance.randint(2, min(days, 24))),
        )
        for term in chance.sample(list(_BODY_SYSTEMS), chance.randint(1, 3))
    ]
    if subject.usubjid == PERSON and today < _CLEANED:
        events.append(_DELETED_EVENT)
    return [
        _of(subject, "AE")
        | {
            "AESEQ": str(sequence),
            "AETERM": term,
            "AEDECOD": term,
            "AEBODSYS": system,
            "AESEV": severity,
            "AESTDTC": str(day),
            "AESTDY": _study_day(subject, day, today),
        }
        for sequence, (term, system, severity, day) in enumerate(
            sorted(events, key=lambda event: event[3]), start=1
        )
        if day < today
    ]
