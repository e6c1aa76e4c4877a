"""A warehouse together with the events that the brute-force model needs to check it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from oracle import (
    Delivery,
    Event,
    apply_event,
    at,
    differences,
    expected_tables,
    observe_snapshot,
    read_tables,
)
from trialhouse.dbt.runner import catch_up
from warehouse import Warehouse

NO_TESTS = ("--exclude-resource-type", "test", "--exclude-resource-type", "unit_test")


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def dm(tenant: str, day: float, *people: str, study: str = "S1", **values: str) -> Delivery:
    rows = [{"STUDYID": study, "USUBJID": person, **values} for person in people]
    return Delivery(tenant, "dm", at(day), rows, replace=True)


@dataclass
class Tracked:
    warehouse: Warehouse
    folder: Path
    events: list[Event] = field(default_factory=list)

    @contextmanager
    def copy(self) -> Iterator["Tracked"]:
        cluster = self.warehouse.cluster
        copied = cluster.create(self.warehouse)
        yield Tracked(copied, self.folder, list(self.events))
        cluster.drop(copied)

    def apply(self, events: Iterable[Event]) -> None:
        for event in events:
            apply_event(self.warehouse, event, self.folder)
            self.events.append(event)

    @contextmanager
    def snapshotting(self) -> Iterator[None]:
        """For a block in which runs see the live tables."""
        started = now()
        yield
        with self.warehouse.connect() as connection:
            self.events.append(observe_snapshot(connection, started))

    def build(self) -> None:
        with self.snapshotting():
            catch_up(self.warehouse.database, everything=True)

    def differences(self) -> list[str]:
        with self.warehouse.connect() as connection:
            return differences(expected_tables(self.events), read_tables(connection))
