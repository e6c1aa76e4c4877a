"""Rules 1 to 4 and 6: ask at every instant what is true, then join the instants that agree."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from typing import Any, NamedTuple

from oracle.entities import Entity, Key
from oracle.statements import Statement, Stream

PRECEDENCE = {"live": 1, "input": 1, "feed": 2, "sdtm": 3, "usdm": 4, "ctgov": 5}

Values = dict[str, Any]


@dataclass(frozen=True)
class Version:
    key: Key
    start: datetime
    end: datetime | None
    source: str
    values: Values

    def holds_at(self, time: datetime) -> bool:
        return self.start <= time and (self.end is None or time < self.end)

    @property
    def business_dates(self) -> tuple[date, date | None]:
        """Rule 6."""
        first, last = self.values["dates"] or (None, None)
        return first or min(self.start.date(), last or date.max), last


class Holder(NamedTuple):
    stream: Stream
    since: datetime
    values: Values


def periods(
    instants: Iterable[datetime], state_at: Callable[[datetime], Any]
) -> Iterator[tuple[datetime, datetime | None, Any]]:
    """Rules 3 and 4: the longest periods of one state. While the state is None, there is a gap."""
    states = [(None, None)] + [(time, state_at(time)) for time in sorted(set(instants))]
    turns = [(time, state) for (_, before), (time, state) in pairwise(states) if state != before]
    for (start, state), (end, _) in pairwise([*turns, (None, None)]):
        if state is not None:
            yield start, end, state


def versions(entity: Entity, statements: list[Statement]) -> list[Version]:
    """The history of every key of a thing or link."""
    statements = [each for each in statements if each.entity == entity.name]
    instants = [each.time for each in statements]
    return [
        Version(key, start, end, source, values)
        for key in {key for each in statements for key in each.rows}
        for start, end, (source, values) in periods(
            instants, lambda time, key=key: _merged(_holders(entity, statements, key, time))
        )
    ]


def _view(entity: Entity, stream: list[Statement], key: Key, time: datetime) -> Values | None:
    """Rule 1. The statements are in the order of loading, and the sort is stable."""
    about = [s for s in stream if s.time <= time and (key in s.rows or not s.is_change)]
    about.sort(key=lambda each: (each.time, each.is_change))
    row = about[-1].rows.get(key) if about else None
    return entity.values_of(row) if row else None


def _holders(entity: Entity, statements: list[Statement], key: Key, time: datetime) -> list[Holder]:
    """Rule 2: the streams that hold a key, the first one first."""
    holders = []
    for stream in {each.stream for each in statements}:
        own = [each for each in statements if each.stream == stream and each.time <= time]
        so_far = periods([s.time for s in own], lambda t, own=own: _view(entity, own, key, t))
        holders += [Holder(stream, start, values) for start, end, values in so_far if end is None]
    return sorted(
        holders,
        key=lambda holder: (
            PRECEDENCE[holder.stream.source],
            time - holder.since,
            holder.stream.study_id.encode(),
            holder.stream.dataset.encode(),
            holder.stream.sender.encode(),
        ),
    )


def _merged(holders: list[Holder]) -> tuple[str, Values] | None:
    """Rule 2: each column from the first holder that has it."""
    if not holders:
        return None
    values = {
        column: next((h.values[column] for h in holders if h.values[column] is not None), None)
        for column in holders[0].values
    }
    return holders[0].stream.source, values
