"""What can happen to a warehouse's input."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

# Column names and their text. A column that is missing, None or empty is blank.
Row = Mapping[str, str | None]


def at(day: float) -> datetime:
    """The time that the examples write as `@day`: 1 is the start of 2024, 2.5 noon a day later."""
    return datetime(2024, 1, 1) + timedelta(days=day - 1)


@dataclass(frozen=True)
class Delivery:
    """One file: `dm` or a feed. If its rows have `changed_at`, it is a change delivery."""

    tenant: str
    dataset: str
    as_of: datetime
    rows: Sequence[Row]
    replace: bool = field(default=False, compare=False)

    @property
    def is_change(self) -> bool:
        return "changed_at" in self.rows[0]


@dataclass(frozen=True)
class Withdrawal:
    """Withdraws all that has landed from a file, however often it was sent."""

    delivery: Delivery

    @property
    def tenant(self) -> str:
        return self.delivery.tenant


@dataclass(frozen=True)
class LiveTable:
    """From now on, these are all of a tenant's rows in a live table."""

    tenant: str
    entity: str
    rows: Sequence[Row]


@dataclass(frozen=True)
class Snapshot:
    """A run looked at the live tables, each at its own time."""

    times: Mapping[str, datetime]
    allow_shrink: bool = False


Event = Delivery | Withdrawal | LiveTable | Snapshot
