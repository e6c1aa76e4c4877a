"""From one tenant's files and withdrawals to each stream's statements, in the order of loading."""

import calendar
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from oracle.entities import ENTITIES, Key
from oracle.events import Delivery, Event, Row, Withdrawal


class Stream(NamedTuple):
    source: str
    study_id: str
    dataset: str
    sender: str = ""


@dataclass(frozen=True)
class Statement:
    """A full one speaks of every key. A change speaks of one, and None says that it is gone."""

    entity: str
    stream: Stream
    time: datetime
    is_change: bool
    rows: dict[Key, Row | None]


class Part(NamedTuple):
    """One stream's part of a file."""

    delivery: Delivery
    stream: Stream
    rows: list[Row]


def delivered_statements(events: Sequence[Event]) -> list[Statement]:
    return [each for part in parts_in_force(events) for each in _stated_by(part)]


def parts_in_force(events: Sequence[Event]) -> list[Part]:
    landed: list[Part] = []
    for event in events:
        if isinstance(event, Withdrawal):
            landed = [part for part in landed if part.delivery != event.delivery]
        elif isinstance(event, Delivery):
            for part in _split(event):
                rival = _full_in_force(landed, part)
                if (rival and _content(rival) == _content(part)) or _still_stands(landed, part):
                    continue
                assert event.replace or not rival, f"the loader must refuse {event}"
                landed.append(part)
    return [p for p in landed if p.delivery.is_change or _full_in_force(landed, p) is p]


def _split(delivery: Delivery) -> list[Part]:
    source, column = ("sdtm", "STUDYID") if delivery.is_sdtm else ("feed", "study_id")
    studies = defaultdict(list, {} if delivery.rows else {delivery.empty_study: []})
    for row in delivery.rows:
        studies[row.get(column) or ""].append(row)
    return [
        Part(delivery, Stream(source, study, delivery.dataset), rows)
        for study, rows in studies.items()
    ]


def _full_in_force(landed: list[Part], like: Part) -> Part | None:
    """The full delivery that landed last for the same stream and as-of time."""
    rivals = [
        part
        for part in landed
        if not (part.delivery.is_change or like.delivery.is_change)
        and (part.stream, part.delivery.as_of) == (like.stream, like.delivery.as_of)
    ]
    return rivals[-1] if rivals else None


def _still_stands(landed: list[Part], part: Part) -> bool:
    """Whether these changes have landed before, and none was corrected since."""
    if not part.delivery.is_change:
        return False
    for earlier in reversed(landed):
        if earlier.stream == part.stream and earlier.delivery.is_change:
            if _content(earlier) == _content(part):
                return True
            if _instants(earlier) & _instants(part):
                return False
    return False


def _instants(part: Part) -> set[tuple]:
    return {(each.time, *each.rows) for each in _stated_by(part)}


def _content(part: Part) -> set[frozenset]:
    return {frozenset(item for item in row.items() if item[1]) for row in part.rows}


def _stated_by(part: Part) -> Iterator[Statement]:
    delivery = part.delivery
    if delivery.is_change:
        entity = ENTITIES[delivery.dataset]
        for row in part.rows:
            stated = {entity.key_of(row): None if row.get("deleted") in ("1", "true", "Y") else row}
            time = datetime.fromisoformat(row["changed_at"])
            yield Statement(entity.name, part.stream, time, True, stated)
        return
    if delivery.is_sdtm:
        as_feeds = {"dm": _dm_as_feeds, "ds": _ds_as_feeds}.get(delivery.dataset)
        feeds = as_feeds(part.rows) if as_feeds else {}
    else:
        feeds = {delivery.dataset: part.rows}
    for name, rows in feeds.items():
        stated = {ENTITIES[name].key_of(row): row for row in rows}
        yield Statement(name, part.stream, delivery.as_of, False, stated)


_PERSON = {"sex_cd": "SEX", "birth_dtc": "BRTHDTC", "race_cd": "RACE"}
_SUBJECT = {
    "subject_num": "SUBJID",
    "site_id": "SITEID",
    "age_qty": "AGE",
    "consent_dtc": "RFICDTC",
    "screening_dtc": "DMDTC",
    "reference_start_dtc": "RFSTDTC",
    "reference_end_dtc": "RFENDTC",
    "participation_end_dtc": "RFPENDTC",
}
_MILESTONE = {
    "study_id": "STUDYID",
    "subject_id": "USUBJID",
    "term_cd": "DSDECOD",
    "reported_txt": "DSTERM",
    "subcategory_cd": "DSSCAT",
}


def _dm_as_feeds(rows: list[Row]) -> dict[str, list[Row]]:
    """Knows the variables named in this file, and no others."""
    people, subjects, sites = [], [], []
    for row in rows:
        starts = [_first_day(row[v]) for v in ("RFICDTC", "DMDTC", "RFSTDTC") if row.get(v)]
        ends = [_last_day(row[v]) for v in ("RFPENDTC", "RFENDTC") if row.get(v)]
        failed = row.get("ARMCD") == "SCRNFAIL"
        person = {"biologic_entity_id": row["USUBJID"]}
        people.append(person | {column: row.get(v) for column, v in _PERSON.items()})
        subjects.append(
            person
            | {column: row.get(v) for column, v in _SUBJECT.items()}
            | {
                "study_id": row["STUDYID"],
                "subject_id": row["USUBJID"],
                "relationship_type_cd": "PARTICIPANT",
                "type_cd": "INDIVIDUAL",
                "arm_cd": None if failed else row.get("ARMCD"),
                "screen_failure_ind": str(int(failed)),
                "no_arm_reason_cd": "SCREEN FAILURE" if failed else None,
                "effective_from_dt": min(starts, default=None),
                "effective_to_dt": max(ends, default=None),
            }
        )
        if row.get("SITEID"):
            site = {"study_id": row["STUDYID"], "site_id": row["SITEID"]}
            sites.append(site | {"country_cd": row.get("COUNTRY")})
    return {
        "biologic_entity": people,
        "study_subject": subjects,
        "biologic_entity_study_subject": subjects,
        "study_site": sites,
    }


def _ds_as_feeds(rows: list[Row]) -> dict[str, list[Row]]:
    """Knows only undated terms."""
    milestones = [{column: row.get(v) for column, v in _MILESTONE.items()} for row in rows]
    return {"study_subject_milestone": milestones}


def _first_day(dtc: str) -> str:
    return (dtc + "-01-01")[:10]


def _last_day(dtc: str) -> str:
    year, month = (dtc + "-12").split("-")[:2]
    _, days = calendar.monthrange(int(year), int(month))
    return dtc if len(dtc) == 10 else f"{year}-{month}-{days}"
