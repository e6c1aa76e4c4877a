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
    dataset_differences,
    differences,
    expected_tables,
    observe_snapshot,
    read_tables,
)
from trialhouse.dbt.runner import catch_up
from warehouse import Warehouse

NO_TESTS = ("--exclude-resource-type", "test", "--exclude-resource-type", "unit_test")

# Each value that would unblind has `secret` in it, or is the date that only EX has.
RECORDS = {
    "ae": {"AETERM": "Rash", "AESTDTC": "open-date", "AEXTRA": "secret\0", "ARM": "secret"},
    "ds": {"DSTERM": "Done", "DSDECOD": "COMPLETED", "ARM": "secret\0", "DSSCAT": "secret"},
    "lb": {"LBTESTCD": "ALT", "LBSTRESN": "7", "LBOWN": "secret", "LBOWNDTC": "secret"},
    "sv": {"VISITNUM": "1", "SVSTDTC": "2023-01-01", "SVDOSED": "secret"},
    "ex": {"EXTRT": "secret", "EXDOSE": "1", "EXSTDTC": "2019-09-19", "EXENDTC": "2019-01-01"},
    "ec": {"ECTRT": "secret", "ECSTDTC": "secret"},
    "pc": {"PCTESTCD": "secret", "PCSTRESN": "secret"},
    "pp": {"PPTESTCD": "secret", "PPORRES": "secret\0"},
    "se": {"ETCD": "secret", "SESTDTC": "secret"},
    "xq": {"XQTESTCD": "secret", "XQDTC": "secret"},
    "suppae": {"RDOMAIN": "AE", "QNAM": "DOSE", "QVAL": "secret"},
}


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
            wrong = differences(expected_tables(self.events), read_tables(connection))
            return wrong + dataset_differences(connection, self.events)
