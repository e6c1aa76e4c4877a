"""Which events and subjects have moved a study's safety table since an earlier source time."""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator
from datetime import date

from trialhouse.answers.reader import Answer, Row
from trialhouse.answers.safety import Safety

KINDS = ("NEW", "WORSE", "GONE", "CHANGED")
_OF_SUBJECT = ("subject_id", "site_id", "arm_cd", "actual_arm_cd")
_OF_EVENT = (
    *("term_cd", "body_system_nm", "start_dtc", "severity_cd", "serious_ind", "fatal_ind"),
    *("emergent_ind", "seq_txt", "study_observation_sk"),
)
COLUMNS = ["tenant_cd", "study_id", "change_cd", "about_cd", *_OF_SUBJECT, *_OF_EVENT, "detail_txt"]

_WORDS = {
    "term_cd": "term",
    "body_system_nm": "body system",
    "start_dtc": "start",
    "severity_cd": "severity",
    "grade_num": "grade",
    "serious_ind": "serious",
    "fatal_ind": "fatal",
    "emergent_ind": "emergent",
    "arm_cd": "arm",
    "actual_arm_cd": "actual arm",
}
_GRAVITY = ("fatal_ind", "serious_ind", "grade_num", "severity_num")
_TOLD_OF_EVENTS = tuple(name for name in _WORDS if not name.endswith("arm_cd"))
_NEAR_DAYS = 7

Pair = tuple[Row | None, Row | None]
Key = Callable[[Row], Hashable | None]


def changes(then: Safety, now: Safety) -> Answer:
    """A row for each event, first dose and death that came or went, or differs in what counts."""
    rows = [*_event_changes(then.events, now.events), *_subject_changes(then, now)]
    rows.sort(
        key=lambda row: (
            KINDS.index(row["change_cd"]),
            *(row[name] or "" for name in ("subject_id", "about_cd", "start_dtc", "term_cd")),
            row["study_observation_sk"] or 0,
        )
    )
    return Answer(COLUMNS, rows)


def _row(change: str, about: str, record: Row, detail: str | None) -> Row:
    told = {"change_cd": change, "about_cd": about, "detail_txt": detail}
    return {name: told.get(name, record.get(name)) for name in COLUMNS}


def _differences(old: Row, new: Row, names: tuple[str, ...]) -> str:
    def shown(record: Row, name: str) -> str:
        if name.endswith("_ind"):
            return "yes" if record[name] else "no"
        return "(none)" if record[name] is None else str(record[name])

    return "; ".join(
        f"{_WORDS[name]} {shown(old, name)} -> {shown(new, name)}"
        for name in names
        if old[name] != new[name]
        # A severity that only spells out the grade says nothing more.
        and (name != "grade_num" or any(r["severity_cd"] != f"GRADE {r[name]}" for r in (old, new)))
    )


def _subject_changes(then: Safety, now: Safety) -> Iterator[Row]:
    old, new = ({each["subject_id"]: each for each in side.subjects} for side in (then, now))
    for about, flag, day in (
        ("DOSED", "dosed_ind", "first_dose_dtc"),
        ("DEATH", "death_ind", "death_dt"),
    ):
        had, has = ({key for key, each in side.items() if each[flag]} for side in (old, new))
        for change, keys, side in (("NEW", has - had, new), ("GONE", had - has, old)):
            for key in keys:
                dated = side[key] | {"start_dtc": side[key][day] and str(side[key][day])}
                yield _row(change, about, dated, None)
    for key in old.keys() & new.keys():
        moved = _differences(old[key], new[key], ("arm_cd", "actual_arm_cd"))
        if moved and old[key]["dosed_ind"] and new[key]["dosed_ind"]:
            yield _row("CHANGED", "ARM", new[key], moved)


def _event_changes(olds: list[Row], news: list[Row]) -> Iterator[Row]:
    record = _by("subject_id", "reported_txt", "start_dtc")
    held, holds = set(map(record, olds)), set(map(record, news))
    for old, new in pair_events(olds, news):
        if old and new:
            if detail := _differences(old, new, _TOLD_OF_EVENTS):
                yield _row("WORSE" if _is_worse(old, new) else "CHANGED", "EVENT", new, detail)
        elif new:
            repeats = "repeats an earlier record's term and start" if record(new) in held else None
            yield _row("NEW", "EVENT", new, repeats)
        elif old:
            remains = "a record with its term and start remains" if record(old) in holds else None
            yield _row("GONE", "EVENT", old, remains)


def _is_worse(old: Row, new: Row) -> bool:
    """Severity and grade are scales of their own. A first rating is worse if it is 3 or more."""
    was_rated = any(old[name] is not None for name in ("grade_num", "severity_num"))
    return any(
        not was_rated and (new[name] or 0) >= 3
        if old[name] is None
        else (new[name] or 0) > old[name]
        for name in _GRAVITY
    )


def _by(*names: str) -> Key:
    return lambda event: tuple(event[name] for name in names)


def _by_filled(*names: str) -> Key:
    """Two blanks are no sign that two records are one event."""
    return lambda event: key if None not in (key := tuple(event[n] for n in names)) else None


_RECORD = ("reported_txt", "start_dtc")
# From the surest sign that two records of a subject are one event, to the least sure.
_SAME_START = (
    _by(*_RECORD, *_TOLD_OF_EVENTS, "sponsor_ref_id", "end_dtc", "outcome_cd"),
    _by(*_RECORD, *_TOLD_OF_EVENTS, "end_dtc"),
    _by(*_RECORD, *_GRAVITY),
    _by(*_RECORD),
    _by("term_cd", "start_dtc"),
    _by_filled("sponsor_ref_id", "start_dtc"),
)


def pair_events(olds: list[Row], news: list[Row]) -> Iterator[Pair]:
    """Each record once: with what it became, or alone. docs/safety.md has the rules."""
    subjects: dict[str | None, tuple[list[Row], list[Row]]] = defaultdict(lambda: ([], []))
    for side, events in enumerate((olds, news)):
        for event in sorted(events, key=_mildest_first):
            subjects[event["subject_id"]][side].append(event)
    for old, new in subjects.values():
        for key in _SAME_START:
            yield from _take_equal(old, new, key)
        for term in ("reported_txt", "term_cd"):
            yield from _take_equal(old, new, _by_filled(term, "sponsor_ref_id"))
            yield from _take_equal(old, new, _by_filled(term, "end_dtc"))
            yield from _take_near(old, new, term)
            yield from _take_equal(old, new, _by(term, "seq_txt", "end_dtc", "sponsor_ref_id"))
        yield from ((event, None) for event in old)
        yield from ((None, event) for event in new)


def _mildest_first(event: Row) -> tuple[int, ...]:
    """Pairing in this order finds no event worse that need not be."""
    return *(event[name] or 0 for name in _GRAVITY), event["study_observation_sk"]


def _take_equal(old: list[Row], new: list[Row], key: Key) -> list[Pair]:
    waiting: dict[Hashable, deque[Row]] = defaultdict(deque)
    for event in old:
        if (value := key(event)) is not None:
            waiting[value].append(event)
    pairs: list[Pair] = [
        (queue.popleft(), each) for each in new if (queue := waiting.get(key(each)))
    ]
    return _taken(old, new, pairs)


def _take_near(old: list[Row], new: list[Row], term: str) -> list[Pair]:
    """Pairs neighbours in order of term and start, one old and one new."""
    both = sorted(
        ((side, event) for side, events in enumerate((old, new)) for event in events),
        key=lambda each: (each[1][term] or "", each[1]["start_dtc"] or ""),
    )
    pairs: list[Pair] = []
    while len(both) > 1:
        (side, later), (other_side, earlier) = both.pop(), both[-1]
        if side != other_side and earlier[term] == later[term] and _is_near(earlier, later):
            pairs.append((earlier, later) if side else (later, earlier))
            both.pop()
    return _taken(old, new, pairs)


def _is_near(earlier: Row, later: Row) -> bool:
    """Whether one start fills in the other, or lies a few days after it."""
    if len({earlier["sponsor_ref_id"], later["sponsor_ref_id"]} - {None}) > 1:
        return False
    first, second = (event["start_dtc"] or "" for event in (earlier, later))
    try:
        days = date.fromisoformat(second[:10]) - date.fromisoformat(first[:10])
    except ValueError:
        return second.startswith(re.split("--|/", first)[0])
    return days.days <= _NEAR_DAYS


def _taken(old: list[Row], new: list[Row], pairs: list[Pair]) -> list[Pair]:
    """Remove the paired records from both lists."""
    paired = {id(event) for pair in pairs for event in pair}
    for events in (old, new):
        events[:] = [event for event in events if id(event) not in paired]
    return pairs
