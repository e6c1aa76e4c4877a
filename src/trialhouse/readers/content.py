"""What a reader finds in a file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

Row = tuple[int, list[str | None]]
"""The row's number as the user would count it in the file, and one value per column.

Values are trimmed text in their one spelling, and a blank is None.
"""

Column = Any
"""A pyarrow array of strings, with the values that a Row would have."""


@dataclass(frozen=True)
class ColumnBatch:
    """Some rows of a table, at least one, and about `limits.BATCH_BYTES` at most."""

    row_numbers: Any
    """A pyarrow array of int64."""
    columns: list[Column]
    """In the order of the table's columns."""


@dataclass(frozen=True)
class Doubt:
    """Something that may not have been read as its sender meant it."""

    problem: str
    """For a warning, after the file and the row."""
    row: int
    column: str | None = None
    lost_cells: tuple[tuple[int, str], ...] = ()
    """The rows and values of `column` that were read as blank, each of which is a finding."""
    quoted: tuple[str, ...] = ()
    """The pieces of `problem` that show a cell."""

    @property
    def without_cells(self) -> str:
        """For a file that does not land, such as a mapping's raw file with its patients' names."""
        problem = self.problem
        for piece in self.quoted:
            problem = problem.replace(f" {piece}", " a value", 1)
        return problem


@dataclass(frozen=True)
class Origin:
    """What a format knows that helps to tell what its cells mean."""

    is_typed: bool = False
    """It has a blank of its own, and no need of a mark for one."""
    encoding: str | None = None
    """As the user stated it."""
    guesses_encoding: Callable[[], bool] = lambda: False
    """Whether text may have been read as Windows-1252 for want of better."""
    sas_numbers: frozenset[str] = frozenset()
    """The numeric variables of a SAS dataset."""
    counts_from_1904: bool = False
    is_exported: bool = False
    """The warehouse wrote it, so each cell is in its one spelling already."""


@dataclass(frozen=True)
class Table:
    """One dataset. Read it once, by `rows` or `in_columns`.

    Both stream, and may raise InputRefusedError at any point.
    """

    name: str | None
    """The name that the file gives it: a member, a dataset or a sheet."""
    columns: list[str]
    """Trimmed, in lower case, and distinct."""
    rows: Iterator[Row]
    declared_at: datetime | None
    """The time that the file declares, in UTC."""
    doubts: list[Doubt] = field(default_factory=list)
    """Complete once the last row has been read."""
    batches: Iterator[ColumnBatch] | None = None
    header_row: int | None = None
    """The number of the row that names the columns, in a format that has one."""

    def in_columns(self) -> Iterator[ColumnBatch]:
        from trialhouse.readers.columns import batched  # pyarrow is slow to import.

        return batched(self.rows) if self.batches is None else self.batches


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
