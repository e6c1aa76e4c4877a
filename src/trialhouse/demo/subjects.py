"""The made-up subjects, and their DM and DS rows as they stood on a given day."""

import random
from dataclasses import dataclass, replace
from datetime import date, timedelta

MAIN_STUDY, EXTENSION = "DEMO-101", "DEMO-102"
PERSON = "DEMO-01-001"
FIRST_ID = "DEMO-01-000"
"""The id under which that person failed screening, before being screened again."""

Row = dict[str, str]

_ARMS = {"PBO": "Placebo", "LOW": "Examplinib 10 mg", "HIGH": "Examplinib 40 mg"}
_ARM_NAMES = _ARMS | {"OPEN": "Open-label examplinib", "SCRNFAIL": "Screen Failure"}
_COUNTRIES = {"01": "USA", "02": "CAN", "03": "DEU"}
_RACES = ("WHITE", "WHITE", "BLACK OR AFRICAN AMERICAN", "ASIAN")
_REASONS = ("ADVERSE EVENT", "ADVERSE EVENT", "WITHDRAWAL BY SUBJECT", "LOST TO FOLLOW-UP")

# Senders' mistakes: study, person, variable, the wrong value, and the day it was put right.
_MISTAKES = (
    (MAIN_STUDY, PERSON, "BRTHDTC", "1976-04", date(2024, 3, 20)),
    (MAIN_STUDY, "DEMO-02-003", "AGE", "sixty", date(2024, 3, 20)),
    (MAIN_STUDY, "DEMO-03-002", "BRTHDTC", "1959-02-30", date(2024, 4, 20)),
)


@dataclass(frozen=True)
class Subject:
    """All that will ever happen to one person in one study."""

    study: str
    site: str
    number: str
    sex: str
    race: str
    born: date
    consented: date
    randomised: date | None
    arm: str
    ended: date
    outcome: str

    @property
    def usubjid(self) -> str:
        return f"DEMO-{self.site}-{self.number}"

    @property
    def last_dosed(self) -> date:
        """Who completes the main study has two weeks of follow-up with no dose."""
        has_follow_up = (self.study, self.outcome) == (MAIN_STUDY, "COMPLETED")
        return self.ended - timedelta(weeks=2 * has_follow_up)


def subjects() -> list[Subject]:
    """Sixty people in the main study, one of them twice. Some who complete it go on to another."""
    chance = random.Random(101)
    first = Subject(
        study=MAIN_STUDY,
        site="01",
        number="001",
        sex="F",
        race="ASIAN",
        born=date(1967, 4, 1),
        consented=date(2024, 1, 22),
        randomised=date(2024, 2, 5),
        arm="LOW",
        ended=date(2024, 5, 13),
        outcome="COMPLETED",
    )
    main = [first]
    for position in range(1, 60):
        site = chance.choices(list(_COUNTRIES), weights=(5, 3, 2))[0]
        number = 1 + sum(subject.site == site for subject in main)
        consented = first.consented + timedelta(days=round(150 * (position / 60) ** 0.8))
        main.append(_screen(chance, site, f"{number:03}", consented, list(_ARMS)[position % 3]))
    completers = [s for s in main if s.outcome == "COMPLETED" and s.ended < date(2024, 9, 1)]
    failed = replace(
        first,
        number="000",
        consented=date(2024, 1, 8),
        randomised=None,
        arm="SCRNFAIL",
        ended=date(2024, 1, 12),
        outcome="SCREEN FAILURE",
    )
    return [failed, *main, *(_extend(subject) for subject in completers[::2])]


def _screen(chance: random.Random, site: str, number: str, consented: date, arm: str) -> Subject:
    randomised = consented + timedelta(days=chance.randint(7, 14))
    completer = Subject(
        study=MAIN_STUDY,
        site=site,
        number=number,
        sex=chance.choice("FM"),
        race=chance.choice(_RACES),
        born=date(chance.randint(1948, 1983), chance.randint(1, 12), 1),
        consented=consented,
        randomised=randomised,
        arm=arm,
        ended=randomised + timedelta(weeks=14),
        outcome="COMPLETED",
    )
    fate = chance.random()
    if fate < 0.13:
        return replace(
            completer, randomised=None, arm="SCRNFAIL", ended=randomised, outcome="SCREEN FAILURE"
        )
    if fate < 0.35:
        left = randomised + timedelta(days=chance.randint(10, 80))
        return replace(completer, ended=left, outcome=chance.choice(_REASONS))
    return completer


def _extend(subject: Subject) -> Subject:
    start = max(subject.ended + timedelta(weeks=1), date(2024, 7, 1))
    return replace(
        subject,
        study=EXTENSION,
        consented=start,
        randomised=start,
        arm="OPEN",
        ended=start + timedelta(weeks=52),
    )


def if_past(day: date | None, today: date) -> str:
    return day.isoformat() if day and day < today else ""


def demographics(subject: Subject, today: date) -> Row:
    """The subject's row of DM."""
    started = if_past(subject.randomised, today)
    ended = if_past(subject.ended, today)
    arm = subject.arm if started or ended else ""
    row = {
        "STUDYID": subject.study,
        "DOMAIN": "DM",
        "USUBJID": subject.usubjid,
        "SUBJID": subject.site + subject.number,
        "SITEID": subject.site,
        "COUNTRY": _COUNTRIES[subject.site],
        "SEX": subject.sex,
        "RACE": subject.race,
        "BRTHDTC": f"{subject.born:%Y-%m}",
        "AGE": str(int((subject.consented - subject.born).days / 365.25)),
        "AGEU": "YEARS",
        "ARMCD": arm,
        "ARM": _ARM_NAMES.get(arm, ""),
        "RFICDTC": subject.consented.isoformat(),
        "RFSTDTC": started,
        "RFXSTDTC": started,
        "RFENDTC": started and ended,
        "RFPENDTC": ended,
    }
    for study, person, variable, wrong, put_right in _MISTAKES:
        if (study, person) == (subject.study, subject.usubjid) and today < put_right:
            row[variable] = wrong
    return row


def disposition(subject: Subject, today: date) -> list[Row]:
    """The subject's rows of DS."""
    randomised = subject.randomised if subject.study == MAIN_STUDY else None
    last_epoch = "TREATMENT" if subject.randomised else "SCREENING"
    events = (
        ("PROTOCOL MILESTONE", "SCREENING", "INFORMED CONSENT OBTAINED", subject.consented),
        ("PROTOCOL MILESTONE", "SCREENING", "RANDOMIZED", randomised),
        ("DISPOSITION EVENT", last_epoch, subject.outcome, subject.ended),
    )
    return [
        {
            "STUDYID": subject.study,
            "DOMAIN": "DS",
            "USUBJID": subject.usubjid,
            "DSSEQ": str(sequence),
            "DSTERM": term.capitalize(),
            "DSDECOD": term,
            "DSCAT": category,
            "EPOCH": epoch,
            "DSSTDTC": when,
        }
        for sequence, (category, epoch, term, day) in enumerate(events, start=1)
        if (when := if_past(day, today))
    ]
