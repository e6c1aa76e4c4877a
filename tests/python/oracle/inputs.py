"""From the host's models, as each run saw them, to dated change rows, by docs/inputs.md."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from oracle.entities import DATES, ENTITIES, Entity, Key
from oracle.events import Event, Input, LogWithdrawal, Row, Snapshot
from oracle.statements import Statement, Stream


@dataclass(frozen=True)
class Said:
    """A key's values from a time on. None says that it is gone."""

    time: datetime
    row: Row | None
    seq: float = 0
    run: int = 0
    is_inferred: bool = False
    """Only the log had the key, and the table lacked it."""


@dataclass
class System:
    """One tenant's part of one sender's inputs for an entity."""

    entity: Entity
    rows: dict[str, Sequence[Row]] = field(default_factory=dict)
    """By kind."""
    table: dict[Key, list[Said]] = field(default_factory=lambda: defaultdict(list))
    log: dict[Key, list[Said]] = field(default_factory=lambda: defaultdict(list))
    withdrawn: set[tuple] = field(default_factory=set)
    versions: dict[Key, list[tuple]] = field(default_factory=lambda: defaultdict(list))

    def look(self, now: datetime, run: int) -> None:
        self._take_log(run)
        self._take_versions()
        if self.rows.get("current") or any(self.table.values()):
            self._take_table(now)

    def withdraw(self, run: int) -> None:
        for key, said in self.log.items():
            self.withdrawn |= {self._identity(key, each) for each in said if each.run == run}
            said[:] = [each for each in said if each.run != run]

    def said(self) -> Iterator[tuple[Key, Said]]:
        """Of two that have one time, the later in this order holds."""
        for key in {*self.table, *self.log, *self.versions}:
            latest = max((each.time for each in self.table[key]), default=None)
            ends = [Said(end, None) for _, end, _ in self.versions[key] if end != datetime.max]
            for each in (
                *(each for each in self.table[key] if each.time != latest),
                *ends,
                *(Said(start, row) for start, _, row in self.versions[key]),
                *sorted(self.log[key], key=lambda each: each.seq),
                *(each for each in self.table[key] if each.time == latest),
            ):
                yield key, each

    def _by_key(self, kind: str) -> dict[Key, list[Row]]:
        found = defaultdict(list)
        for row in self.rows.get(kind, ()):
            found[self.entity.key_of(row)].append(row)
        return found

    def _content(self, row: Row | None) -> tuple | None:
        return row and tuple(row.get(name) or None for name in (*self.entity.columns, *DATES))

    def _identity(self, key: Key, said: Said) -> tuple:
        return key, said.time, said.seq, self._content(said.row)

    def _take_log(self, run: int) -> None:
        for key, rows in self._by_key("changes").items():
            sent = [
                Said(_time(row, "changed_at"), _kept(row), float(row.get("change_seq") or 0), run)
                for row in rows
            ]
            for said in sent:
                identity = self._identity(key, said)
                rivals, taken = (
                    [self._identity(key, s) for s in some if (s.time, s.seq) == identity[1:3]]
                    for some in (sent, self.log[key])
                )
                if len(set(rivals)) == 1 and identity not in (*taken[-1:], *self.withdrawn):
                    self.log[key].append(said)

    def _take_versions(self) -> None:
        sent = self._by_key("versions")
        for key in {*sent, *self.versions}:
            now = [(_time(r, "valid_from_ts"), _time(r, "valid_to_ts"), r) for r in sent[key]]
            first = min((start for start, _, _ in now), default=datetime.max)
            pruned = [each for each in self.versions[key] if datetime.max != each[1] <= first]
            self.versions[key] = pruned + now

    def _take_table(self, now: datetime) -> None:
        sent = self._by_key("current")
        for key in {*sent, *self.table, *self.log}:
            before = self.table[key][-1] if self.table[key] else Said(datetime.min, None)
            logged = sorted(self.log[key], key=lambda each: (each.time, each.seq))
            news = logged[-1] if logged and logged[-1].time > before.time else None
            row = next(filter(_kept, sent[key]), None)
            is_logged = logged and self._content(logged[-1].row) == self._content(row)
            unclaimed = news.time if news and is_logged else now
            if not sent[key]:
                if before.row or (news and news.row):
                    self.table[key].append(Said(unclaimed, None, is_inferred=not before.row))
                continue
            claimed = max(_time(each, "changed_at") for each in ([row] if row else sent[key]))
            is_dated = before.time < claimed <= now
            is_new = not self.table[key] or self._content(row) != self._content(before.row)
            was_behind = before.is_inferred and not (news if is_logged else is_dated)
            if is_new or (news and is_dated):
                time = before.time if was_behind else claimed if is_dated else unclaimed
                self.table[key].append(Said(time, row))


def _time(row: Row, column: str) -> datetime:
    return datetime.fromisoformat(row.get(column) or str(datetime.max))


def _kept(row: Row) -> Row | None:
    return None if row.get("deleted") == "true" else row


def input_statements(events: Sequence[Event]) -> dict[str, list[Statement]]:
    """By tenant."""
    systems: dict[tuple[str, str, str], System] = {}
    run = 0
    for event in events:
        if isinstance(event, Input):
            new = System(ENTITIES[event.entity])
            system = systems.setdefault((event.tenant, event.entity, event.sender), new)
            system.rows[event.kind] = event.rows
        elif isinstance(event, LogWithdrawal):
            systems[event.tenant, event.entity, event.sender].withdraw(run)
        elif isinstance(event, Snapshot):
            run += 1
            for system in systems.values():
                system.look(event.time, run)
    stated = defaultdict(list)
    for (tenant, name, sender), system in systems.items():
        for key, said in system.said():
            study = dict(zip(system.entity.key, key, strict=True)).get("study_id", "")
            stream = Stream("input", study, name, sender)
            stated[tenant].append(Statement(name, stream, said.time, True, {key: said.row}))
    return stated
