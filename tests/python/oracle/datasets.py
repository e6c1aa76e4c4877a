"""Whole datasets: at every time, a stream holds the distinct rows of its newest delivery."""

import csv
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

from oracle.events import Event, Row
from oracle.rules import Version, periods
from oracle.statements import Part, parts_in_force
from trialhouse.catalogue.project import project_dir

Cells = tuple[tuple[str, str], ...]

_CLASSES = {"TESTCD": "FINDINGS", "TERM": "EVENTS", "TRT": "INTERVENTIONS"}


class Observation(NamedTuple):
    """One version of one record."""

    study_id: str
    dataset: str
    cells: Cells
    start: datetime
    end: datetime | None

    @property
    def subject_id(self) -> str | None:
        cells = dict(self.cells)
        return cells.get("USUBJID") or (f"POOL:{cells['POOLID']}" if "POOLID" in cells else None)

    @property
    def blinded_ind(self) -> int:
        return int(self.dataset not in _safe("DATASET"))

    @property
    def topic(self) -> dict[str, Any] | None:
        """Its row of `study_observation_dimension`, if it has one."""
        own = {name.removeprefix(self.dataset): text for name, text in self.cells}.get
        kind = _class_of(self.dataset, self.cells)
        if kind not in _CLASSES.values():
            return None
        return {
            "domain_cd": self.dataset,
            "class_cd": kind,
            "category_cd": own("CAT"),
            "subcategory_cd": own("SCAT") if f"{self.dataset}SCAT" in _safe("VARIABLE") else None,
            "test_cd": own("TESTCD"),
            "test_nm": own("TEST"),
            "term_cd": own("DECOD") or own("TERM") or own("TRT"),
            "reported_txt": own("TERM") or own("TRT"),
            "body_system_nm": own("BODSYS"),
            "blinded_ind": self.blinded_ind,
        }


def cells_of(row: Row) -> Cells:
    return tuple(sorted((name, text.replace("\0", "\ufffd")) for name, text in row.items() if text))


def _streams(events: Sequence[Event]) -> dict[tuple[str, str], list[Part]]:
    streams = defaultdict(list)
    for part in sorted(parts_in_force(events), key=lambda each: each.delivery.as_of):
        if part.stream.source == "sdtm":
            streams[part.stream.study_id, part.stream.dataset.upper()].append(part)
    return streams


def _newest(parts: list[Part], time: datetime) -> Part | None:
    return next((part for part in reversed(parts) if part.delivery.as_of <= time), None)


def dataset_rows(events: Sequence[Event], time: datetime) -> Iterator[tuple]:
    """One tenant's rows: study, dataset, cells, and the first file and row that have them."""
    for stream, parts in _streams(events).items():
        if part := _newest(parts, time):
            places = {}
            for name, rows in part.delivery.files().items():
                for line, row in enumerate(rows, 2):
                    if row["STUDYID"] == stream[0]:
                        places.setdefault(cells_of(row), (name, line))
            yield from ((*stream, cells, *place) for cells, place in places.items())


def records(events: Sequence[Event]) -> list[list[Observation]]:
    """One tenant's records, each as its versions in order."""
    found = []
    for (study, dataset), parts in _streams(events).items():
        held = {part.delivery.as_of: _identified(dataset, part.rows) for part in parts}
        for identity in {identity for rows in held.values() for identity in rows}:
            states = {time: rows.get(identity) for time, rows in held.items()}
            found.append(
                [
                    Observation(study, dataset, cells, start, end)
                    for start, end, cells in periods(states, states.get)
                ]
            )
    return found


def observed_subjects(observations: Sequence[Observation]) -> Iterator[Version]:
    """The longest periods in which datasets other than DM have a record of a subject.

    Hidden datasets have periods of their own.
    """
    by_subject = defaultdict(list)
    for each in observations:
        if each.subject_id and each.dataset != "DM":
            key = (each.study_id, each.subject_id)
            by_subject[key, each.blinded_ind].append(Version(key, each.start, each.end, "sdtm", {}))
    for (key, blinded_ind), own in by_subject.items():
        instants = [time for each in own for time in (each.start, each.end) if time]
        held = periods(instants, lambda time, own=own: any(v.holds_at(time) for v in own) or None)
        values = {"blinded_ind": blinded_ind}
        yield from (Version(key, start, end, "sdtm", values) for start, end, _ in held)


def _identified(dataset: str, rows: Sequence[Row]) -> dict[tuple, Cells]:
    """A record is known by its natural key, and while it shares that, by its content as well."""
    sharing = defaultdict(lambda: defaultdict(list))
    for cells in sorted(
        set(map(cells_of, rows)), key=lambda c: int(dict(c).get(f"{dataset}SEQ", 0))
    ):
        names = _keys().get(dataset) or _keys()[_class_of(dataset, cells)]
        key = tuple(dict(cells).get(name.replace("--", dataset)) for name in names)
        sharing[key][identifying_content(dataset, cells)].append(cells)
    return {
        (key, content, number) if len(twins) + len(contents) > 2 else (key,): cells
        for key, contents in sharing.items()
        for content, twins in contents.items()
        for number, cells in enumerate(twins)
    }


def identifying_content(dataset: str, cells: Cells) -> Cells:
    """Less --SEQ. A key that a blinded role can read must not rest on cells that it cannot."""
    safe = {name.replace("--", dataset) for name in _safe("VARIABLE")}
    return tuple(
        (name, text)
        for name, text in cells
        if name != f"{dataset}SEQ" and (name in safe or dataset not in _safe("DATASET"))
    )


def _class_of(dataset: str, cells: Cells) -> str:
    names = dict(cells)
    kinds = (kind for topic, kind in _CLASSES.items() if dataset + topic in names)
    return next(kinds, "QUALIFIERS" if "QNAM" in names else "OTHER")


@cache
def _seed(name: str) -> list[list[str]]:
    with (project_dir() / "seeds" / f"{name}.csv").open(newline="") as file:
        return list(csv.reader(file))[1:]


@cache
def _keys() -> dict[str, list[str]]:
    return {name: variables.split() for name, variables, *_ in _seed("dataset_key")}


@cache
def _safe(kind: str) -> set[str]:
    return {row[1] for row in _seed("safe_when_blinded") if row[0] == kind}
