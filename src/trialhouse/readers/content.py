"""What a reader finds in a file."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

Row = tuple[int, list[str | None]]
"""The row's number as the user would count it in the file, and one value per column.

Values are trimmed text in their one spelling, and a blank is None.
"""


@dataclass(frozen=True)
class Table:
    """One dataset. `rows` streams, and may raise InputRefusedError at any point."""

    name: str | None
    """The name that the file gives it: a member, a dataset or a sheet."""
    columns: list[str]
    """Trimmed, in lower case, and distinct."""
    rows: Iterator[Row]
    declared_at: datetime | None
    """The time that the file declares, in UTC."""


@dataclass(frozen=True)
class Document:
    """One registry record or one digital protocol."""

    source: str
    study_id: str
    body: dict[str, Any]
    declared_at: datetime | None
    """The time that the document declares, in UTC."""
    number: int = 1
    """Its position among the records of its file."""
