"""What the data, the protocol and the registry each say of one study, side by side."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from trialhouse.answers.reader import Row
from trialhouse.answers.totals import grand_total
from trialhouse.report import words
from trialhouse.report.facts import StudyFacts

DATA, PROTOCOL, REGISTRY = "The data", "The protocol", "The registry"
TOPICS = ("Enrolment", "Arms", "Sites", "Sponsor", "Status")


class Cell(NamedTuple):
    text: str
    compared: object = None
    """What should agree with the other accounts, if anything."""


@dataclass(frozen=True)
class Account:
    teller: str
    study_id: str
    cells: dict[str, Cell]


def accounts(study: StudyFacts) -> list[Account]:
    """One for each id and kind of source. None unless there are two to compare."""
    found = [
        Account(teller, part.id, dict(zip(TOPICS, _cells(part, teller), strict=True)))
        for teller in (DATA, PROTOCOL, REGISTRY)
        for part in (study, *study.others)
        if any(teller_of(row) == teller for row in part.design)
        or (teller == DATA and part.enrolment)
    ]
    return found if found[1:] else []


def differing(told: list[Account]) -> set[str]:
    return {topic for topic in TOPICS if len({a.cells[topic].compared for a in told} - {None}) > 1}


def teller_of(row: Row) -> str:
    return {"ctgov": REGISTRY, "usdm": PROTOCOL}.get(row["source_cd"], DATA)


def _cells(study: StudyFacts, teller: str) -> Iterator[Cell]:
    def described(entity: str) -> dict[str, Row]:
        rows = (r for r in study.design if r["entity_nm"] == entity and teller_of(r) == teller)
        return {row["key_txt"]: row["attribute_json"] for row in rows}

    enrolment = study.enrolment if teller == DATA else []
    total = grand_total(enrolment)
    protocol = next(reversed(described("study_protocol").values()), {})
    counts = {
        "enrolled": total["enrolled"] if enrolment else None,
        "reported": protocol.get("actual_subject_qty"),
        "planned": protocol.get("planned_subject_qty"),
    }
    said = [f"{qty:,} {word}" for word, qty in counts.items() if qty is not None]
    yield Cell(" · ".join(said), counts["enrolled" if enrolment else "reported"])

    arms = [arm.get("arm_nm") or code for code, arm in described("arm").items()]
    arms = arms or sorted({row["arm_cd"] for row in enrolment} - {None})
    yield Cell(f"{len(arms):,}: {'; '.join(arms)}", len(arms)) if arms else Cell("")

    site_qty = len(described("study_site"))
    yield Cell(f"{site_qty:,}", site_qty) if site_qty else Cell("")

    parties = described("study_legal_sponsor")
    leads = "; ".join(sorted(name for name in parties if parties[name].get("primary_ind") != 0))
    yield Cell(leads, "".join(filter(str.isalnum, leads.casefold())) or None)

    status = words.code(_status(study, teller).upper())
    stages = [f"{total[s]:,} {s}" for s in ("ongoing", "completed", "discontinued") if total[s]]
    yield Cell(" · ".join(filter(None, [status, *stages])), status or None)


def _status(study: StudyFacts, teller: str) -> str:
    """SDTM and USDM give none. Where one of them leads a study's row, it is the registry's."""
    for row in (each for each in study.design if each["entity_nm"] == "study"):
        if teller == (REGISTRY if row["source_cd"] in ("sdtm", "usdm") else teller_of(row)):
            return str(row["attribute_json"].get("status_cd", ""))
    return ""
