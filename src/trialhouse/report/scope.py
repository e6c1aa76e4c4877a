"""Whose data a page shows, as of when, and to whom."""

from dataclasses import dataclass
from datetime import date, datetime


@dataclass(frozen=True)
class Scope:
    tenant: str
    as_of: datetime | None
    cut: date | None
    window: int | None
    """The days by which a visit may be off plan, where no protocol says."""
    is_blinded: bool
