"""The notation of docs/history.md, as events.

`A@1` is the value A at time 1, `NULL@1` a blank, and `-@2` says that the key is gone. `B@1!` is
sent with `--replace`. The key is the person P1, and the value is their race.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import pytest

from oracle import Delivery, LiveTable, Withdrawal, at
from oracle.events import Row

PERSON = {"biologic_entity_id": "P1"}
LINK = PERSON | {"study_id": "S1", "subject_id": "P1", "relationship_type_cd": "PARTICIPANT"}


class Sql(NamedTuple):
    """A statement that the owner of a live table runs."""

    statement: str


def given(*runs: str | Sequence) -> pytest.MarkDecorator:
    """Marks a test with what arrives before each run. A string is DM files; `;` is a run."""
    if isinstance(runs[0], str):
        runs = [dm(text) for text in runs[0].split(";")]
    return pytest.mark.given(*runs)


def _parsed(text: str) -> Iterator[tuple[str | None, datetime, bool]]:
    for word in text.split():
        value, day = word.rstrip("!").split("@")
        yield None if value == "NULL" else value, at(float(day)), word.endswith("!")


def _full_files(text: str, dataset: str, key: Row, column: str, other: Row) -> list[Delivery]:
    """A file with no rows would be skipped, so each has one for another key."""
    return [
        Delivery("", dataset, time, [other] + [key | {column: value}] * (value != "-"), replace)
        for value, time, replace in _parsed(text)
    ]


def dm(text: str, study: str = "S1") -> list[Delivery]:
    key = {"STUDYID": study, "USUBJID": "P1", "SUBJID": "1", "SEX": "F", "RACE": None}
    return _full_files(text, "dm", key, "RACE", key | {"USUBJID": "other", "SUBJID": "2"})


def full(text: str) -> list[Delivery]:
    """Full deliveries of the person feed."""
    other = {"biologic_entity_id": "other", "race_cd": None}
    return _full_files(text, "biologic_entity", PERSON, "race_cd", other)


def changes(text: str) -> list[Delivery]:
    """One change delivery of the person feed."""
    rows = [
        PERSON
        | {"changed_at": str(time), "race_cd": None}
        | ({"deleted": "1"} if value == "-" else {"race_cd": value})
        for value, time, _ in _parsed(text)
    ]
    return [file("biologic_entity", 20, *rows)]


def live(text: str) -> list[LiveTable]:
    """All that the live person table holds. The time is `changed_at`."""
    rows = [
        PERSON | {"race_cd": value, "changed_at": str(time)} for value, time, _ in _parsed(text)
    ]
    return [table("biologic_entity", *rows)]


def withdrawn(deliveries: Sequence[Delivery]) -> list[Withdrawal]:
    return [Withdrawal(delivery) for delivery in deliveries]


def file(dataset: str, day: float, *rows: Row, replace: bool = False) -> Delivery:
    return Delivery("", dataset, at(day), rows, replace)


def table(entity: str, *rows: Row) -> LiveTable:
    return LiveTable("", entity, rows)
