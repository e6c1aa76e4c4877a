"""Where a subject's records stand on one axis of time. Places are in per cent of a lane."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from trialhouse.answers.reader import Row
from trialhouse.report import words
from trialhouse.report.story import Participation

_MARGIN = 3.0
_MOST_TICKS = 5
_MOST_LANES = 60
# Up to so many tests all have a lane in view. Of more, those that were always in range fold away.
_FEW_TESTS, _LEAST_TESTS = 8, 4
# The values of a test that have this much room, in per cent, are written above their marks.
_LABEL_ROOM = 9
_SEVERITIES = {
    **dict.fromkeys(["MILD", "GRADE 1"], "mild"),
    **dict.fromkeys(["MODERATE", "GRADE 2"], "moderate"),
    **dict.fromkeys(["SEVERE", "LIFE THREATENING", "FATAL"], "severe"),
    **dict.fromkeys(["GRADE 3", "GRADE 4", "GRADE 5"], "severe"),
}


@dataclass(frozen=True)
class Axis:
    first: date
    last: date

    def place(self, day: date) -> float:
        share = (day - self.first) / (self.last - self.first) if self.last > self.first else 0.5
        return round(_MARGIN + (100 - 2 * _MARGIN) * share, 2)

    def ticks(self) -> list[tuple[float, str]]:
        """Days, months or years, and few enough for a phone."""
        days = (self.last - self.first).days
        if days < 75:
            step = days // _MOST_TICKS + 1
            shown = [self.first + timedelta(n) for n in range(0, days + 1, step)]
            return [(self.place(day), f"{day.day} {day:%b}") for day in shown]
        start, end = (day.year * 12 + day.month - 1 for day in (self.first, self.last))
        steps = (1, 2, 3, 6, *range(12, 120_000, 12))
        step = next(step for step in steps if end - start <= step * _MOST_TICKS)
        months = range(start + step - start % step, end + 1, step)
        shown = [date(month // 12, month % 12 + 1, 1) for month in months]
        return [(self.place(day), f"{day:%b %Y}" if step < 12 else str(day.year)) for day in shown]


class Mark(NamedTuple):
    record: Row
    x: float
    width: float = 0
    y: float = 50
    is_open: bool = False
    """Whether it has no end, and is drawn up to the subject's last known day."""
    label: str = ""

    def looks(self) -> str:
        """Its classes in story.css."""
        record = self.record
        classes = {
            "severe" if record["serious_ind"] else _SEVERITIES.get(record["severity_cd"], ""): True,
            "odd": is_out_of_range(record) or record.get("timing"),
            "open": self.is_open,
            "absent": not record["occurred_ind"],
            "removed": record["change_cd"] == "REMOVED",
        }
        return " ".join(name for name, applies in classes.items() if name and applies)


class Band(NamedTuple):
    x: float
    width: float
    y: float
    height: float


class Lane(NamedTuple):
    name: str
    note: str
    marks: list[Mark]
    bands: tuple[Band, ...] = ()

    def joins(self) -> Iterator[tuple[Mark, Mark]]:
        """The neighbouring values of a test that a line connects."""
        return pairwise(mark for mark in self.marks if _is_a_value(mark.record))


@dataclass(frozen=True)
class Timeline:
    axis: Axis
    studies: list[tuple[Participation, float, float]]
    groups: dict[str, list[Lane]]
    tests: list[Lane]
    quiet_tests: list[Lane]
    omitted_lane_qty: int


def is_out_of_range(record: Row) -> bool:
    return record["range_cd"] not in (None, "NORMAL") and record["change_cd"] != "REMOVED"


def _is_a_value(record: Row) -> bool:
    is_number = record["kind_cd"] == "LABORATORY" and record["result_qty"] is not None
    return is_number and record["change_cd"] != "REMOVED"


def lay_out(participations: list[Participation]) -> Timeline | None:
    """None if nothing has a date."""
    spans = [(each, min(days), max(days)) for each in participations if (days := _days(each))]
    if not spans:
        return None
    axis = Axis(min(first for _, first, _ in spans), max(last for _, _, last in spans))
    lanes: dict[str, dict[tuple[str, str], list[Mark]]] = defaultdict(lambda: defaultdict(list))
    for each, _, last in spans:
        for record in each.records:
            if record["start_dt"] and (record["occurred_ind"] or record["kind_cd"] == "VISIT"):
                lanes[record["kind_cd"]][_lane_of(record)].append(_mark(record, axis, last))
    tests = [_test(*key, marks) for key, marks in sorted(lanes.pop("LABORATORY", {}).items())]
    room = len(tests) if len(tests) <= _FEW_TESTS else _LEAST_TESTS - sum(map(_is_notable, tests))
    quiet = [lane for lane in tests if not _is_notable(lane)][max(room, 0) :]
    folded = set(map(id, quiet))
    return Timeline(
        axis=axis,
        studies=[
            (each, axis.place(first), axis.place((each.status or {}).get("ended_dt") or last))
            for each, first, last in spans
        ],
        groups={
            kind: [Lane(*key, marks) for key, marks in of_kind.items()][:_MOST_LANES]
            for kind, of_kind in lanes.items()
        },
        tests=[lane for lane in tests if id(lane) not in folded],
        quiet_tests=quiet,
        omitted_lane_qty=sum(max(len(of_kind) - _MOST_LANES, 0) for of_kind in lanes.values()),
    )


def _is_notable(test: Lane) -> bool:
    return any(
        is_out_of_range(mark.record) or mark.record["change_cd"] in ("CHANGED", "REMOVED")
        for mark in test.marks
    )


def _days(participation: Participation) -> list[date]:
    status = participation.status or {}
    days = [status.get(name) for name in ("screened_dt", "enrolled_dt", "ended_dt")]
    days += [row[name] for row in participation.records for name in ("start_dt", "end_dt")]
    return [day for day in days if day]


def _lane_of(record: Row) -> tuple[str, str]:
    """Its name and its note. A test in another unit is another lane."""
    name = record["label_txt"] or "(no name)"
    if record["kind_cd"] == "LABORATORY":
        return name, " · ".join(
            filter(None, [words.code(record["category_cd"]), record["unit_cd"]])
        )
    if record["kind_cd"] == "DOSE":
        return name, words.result(record)
    return (words.code(name) if record["kind_cd"] == "ADVERSE_EVENT" else ""), ""


def _mark(record: Row, axis: Axis, last_day: date) -> Mark:
    start = axis.place(record["start_dt"])
    if record["kind_cd"] not in ("DOSE", "ADVERSE_EVENT"):
        return Mark(record, start)
    end = axis.place(record["end_dt"] or last_day)
    return Mark(record, start, round(max(end - start, 0), 2), is_open=not record["end_dt"])


def _labelled(marks: list[Mark]) -> list[Mark]:
    """Those outside their range get the room first."""
    labels: dict[int, str] = {}
    for place, mark in sorted(enumerate(marks), key=lambda at: not is_out_of_range(at[1].record)):
        if all(abs(mark.x - marks[other].x) >= _LABEL_ROOM for other in labels):
            record = mark.record
            labels[place] = words.amount(record["result_qty"], 3) or words.cut(
                record["result_txt"], 8
            )
    return [mark._replace(label=labels.get(place, "")) for place, mark in enumerate(marks)]


def _test(name: str, note: str, marks: list[Mark]) -> Lane:
    """Each value at its height, over the range that came with it."""
    columns = ("result_qty", "range_lower_qty", "range_upper_qty")
    numbers = [m.record[column] for m in marks for column in columns]
    known = [number for number in numbers if number is not None]
    low, high = min(known, default=0), max(known, default=0)

    def height(number: float | None, default: float) -> float:
        if number is None:
            return default
        return round(86 - 54 * float((number - low) / (high - low)), 1) if high > low else 50

    def bands() -> Iterator[Band]:
        edges = [0, *((one.x + other.x) / 2 for one, other in pairwise(marks)), 100]
        for mark, (left, right) in zip(marks, pairwise(edges), strict=True):
            lower, upper = (mark.record[column] for column in columns[1:])
            if lower is not None or upper is not None:
                top = height(upper, 0)
                yield Band(left, right - left, top, max(height(lower, 100) - top, 2))

    marks = sorted(marks, key=lambda mark: mark.x)
    ranges = {words.normal_range(mark.record) for mark in marks} - {""}
    told = f"normal {ranges.pop()}" if len(ranges) == 1 else "range varies" if ranges else ""
    placed = [mark._replace(y=height(mark.record["result_qty"], 50)) for mark in _labelled(marks)]
    return Lane(name, " · ".join(filter(None, [note, told])), placed, tuple(bands()))
