"""From the live tables, as each snapshot saw them, to dated change rows."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from oracle.entities import DATES, ENTITIES, Entity, Key
from oracle.events import Event, LiveTable, Row, Snapshot
from oracle.statements import Statement, Stream


@dataclass
class Watched:
    """One tenant's part of a live table, and what the snapshots have made of it so far."""

    entity: Entity
    rows: Sequence[Row] = ()
    held: dict[Key, Row] = field(default_factory=dict)
    changed: dict[Key, datetime] = field(default_factory=dict)

    def lost(self) -> set[Key]:
        return self.held.keys() - {self.entity.key_of(row) for row in self.rows}

    def new_or_edited(self) -> Iterator[tuple[Key, Row]]:
        entity = self.entity
        counts = Counter(entity.key_of(row) for row in self.rows)
        for row in self.rows:
            key = entity.key_of(row)
            is_whole = all(entity.text(row, c) for c in entity.key if c not in entity.blank)
            is_same = key in self.held and all(
                entity.text(row, c) == entity.text(self.held[key], c)
                for c in (*entity.columns, *DATES)
            )
            is_short = all(len((part or "").encode()) <= 1000 for part in key)
            if is_whole and is_short and counts[key] == 1 and not is_same:
                yield key, row

    def snapshot(self, now: datetime) -> Iterator[Statement]:
        for key, row in [*((key, None) for key in self.lost()), *self.new_or_edited()]:
            claimed = datetime.fromisoformat((row or {}).get("changed_at") or str(now))
            claimed = claimed.replace(tzinfo=None) - (claimed.utcoffset() or timedelta())
            time = claimed if self.changed.get(key, datetime.min) < claimed <= now else now
            self.changed[key] = time
            if row:
                self.held[key] = row
            else:
                del self.held[key]
            name = self.entity.name
            yield Statement(name, Stream("live", "", name), time, True, {key: row})


def live_statements(events: Sequence[Event]) -> dict[str, list[Statement]]:
    """By tenant."""
    tables: dict[str, dict[str, Watched]] = defaultdict(dict)
    stated = defaultdict(list)
    for event in events:
        if isinstance(event, LiveTable):
            new = Watched(ENTITIES[event.entity])
            tables[event.entity].setdefault(event.tenant, new).rows = event.rows
        elif isinstance(event, Snapshot):
            for parts in tables.values():
                table_shrank = _shrank(list(parts.values()))
                for tenant, part in parts.items():
                    if event.allow_shrink or not (
                        _shrank([part]) or (table_shrank and part.lost())
                    ):
                        stated[tenant] += part.snapshot(event.time)
    return stated


def _shrank(parts: list[Watched]) -> bool:
    lost = sum(len(part.lost()) for part in parts)
    return lost > 20 and lost > sum(len(part.held) for part in parts) / 2
