"""What the user can ask of a load."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Literal

MAX_KEY_BYTES = 1_000
CLOCK_TOLERANCE = timedelta(days=1)
"""How far ahead of this machine's clock a sender's time may lie."""


@dataclass(frozen=True)
class LoadOptions:
    """The options of `trialhouse load`."""

    tenant: str = "default"
    as_of: datetime | str | None = None
    study: str | None = None
    replace: bool = False
    allow_shrink: bool = False
    dry_run: bool = False
    encoding: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    local_ids: bool = False
    mapping: Path | None = None
    dataset: str | None = None
    key: str | Sequence[str] = ()
    subject: str | None = None
    study_column: str | None = None
    rekey: bool = False


def in_utc(time: datetime | str) -> datetime:
    """A time as the ledger holds it: in UTC, with no zone. Raises ValueError if it is no time."""
    moment = datetime.fromisoformat(time.upper()) if isinstance(time, str) else time
    if moment.tzinfo is None:
        return moment
    try:
        return moment.astimezone(UTC).replace(tzinfo=None)
    except OverflowError as error:
        raise ValueError(time) from error


def latest_believable() -> datetime:
    return in_utc(datetime.now(UTC)) + CLOCK_TOLERANCE


def show_time(time: datetime) -> str:
    """In a form that `--as-of` takes."""
    return time.isoformat().removesuffix("T00:00:00")
