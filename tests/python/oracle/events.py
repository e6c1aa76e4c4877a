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
    """An SDTM dataset or a feed. If its rows have `changed_at`, it is a change delivery."""

    tenant: str
    dataset: str
    as_of: datetime
    rows: Sequence[Row]
    replace: bool = field(default=False, compare=False)
    split: str = ""
    """`parts` sends a dataset in two files, and `both` puts those in `split/` beside the whole."""
    empty_study: str | None = None
    """The study of a delivery that has no rows."""

    @property
    def is_change(self) -> bool:
        return any("changed_at" in row for row in self.rows)

    @property
    def is_sdtm(self) -> bool:
        return not self.rows or "STUDYID" in self.rows[0]

    def files(self) -> dict[str, Sequence[Row]]:
        """The whole file comes first, and so is the place of each row."""
        files = {} if self.split == "parts" else {f"{self.dataset}.csv": self.rows}
        folder = "split/" if self.split == "both" else ""
        for number in (0, 1) if self.split else ():
            if rows := [row for row in self.rows if self._number_of(row) % 2 == number]:
                files[f"{folder}{self.dataset}{number}.csv"] = rows
        return files

    def _number_of(self, row: Row) -> int:
        return int(row.get(f"{self.dataset.upper()}SEQ") or row["IDVARVAL"])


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
class Input:
    """From now on, these are all of a tenant's rows in one of the host's models."""

    tenant: str
    entity: str
    kind: str
    sender: str
    rows: Sequence[Row]


@dataclass(frozen=True)
class LogWithdrawal:
    """Withdraws what the latest run took from a tenant's log."""

    tenant: str
    entity: str
    sender: str


@dataclass(frozen=True)
class Snapshot:
    """A run looked at the live tables and the inputs."""

    time: datetime
    allow_shrink: bool = False


Event = Delivery | Withdrawal | LiveTable | Input | LogWithdrawal | Snapshot
