"""A table's rows, a batch at a time and column by column, with their dates in ISO 8601.

Working on whole columns keeps the loops in C, and handles each distinct value once.
"""

import pickle
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, filterfalse

import pyarrow as pa
import pyarrow.compute as pc

from trialhouse.catalogue.entities import BUSINESS_DATES
from trialhouse.catalogue.recognition import file_columns
from trialhouse.errors import InputRefusedError
from trialhouse.landing.deliveries import Part
from trialhouse.readers import dates
from trialhouse.readers.content import ColumnBatch

REMEMBERED_DATES = 100_000

_to_iso = lru_cache(REMEMBERED_DATES)(dates.to_iso)

Column = Sequence[str | None]


@dataclass
class Batch:
    """Some rows of one table."""

    row_numbers: Sequence[int]
    columns: dict[str, Column]
    arrays: dict[str, pa.Array]
    """Every column as it was read. Those that are in `columns` too may have been rewritten."""

    @classmethod
    def of(cls, names: Sequence[str], read: ColumnBatch, dated: Iterable[str]) -> "Batch":
        """With only those of the columns `dated` as lists that are not all in ISO 8601."""
        batch = cls(
            read.row_numbers.to_numpy().tolist(), {}, dict(zip(names, read.columns, strict=True))
        )
        for name in dated:
            is_iso = pc.match_substring_regex(batch.arrays[name], f"^(?:{dates.ISO.pattern})$")
            if is_iso.false_count:
                batch.columns[name] = _as_list(batch.arrays[name])
        return batch

    def as_arrays(self) -> dict[str, pa.Array]:
        rewritten = {name: as_texts(values) for name, values in self.columns.items()}
        return self.arrays | rewritten

    def listing(self, *names: str) -> "Batch":
        """With those of these columns that it has as lists."""
        listed = {name: _as_list(self.arrays[name]) for name in names if name in self.arrays}
        return Batch(self.row_numbers, listed | self.columns, self.arrays)

    def row_of(self, column: str, value: str | None) -> int:
        """The number of the first row that has this value."""
        return self.row_numbers[self.columns[column].index(value)]


def as_texts(values: Column | pa.Array) -> pa.Array:
    if isinstance(values, pa.Array):
        return values
    return pa.array([value or None for value in values], pa.string())


def _as_list(texts: pa.Array) -> Column:
    values: Column = texts.to_numpy(zero_copy_only=False).tolist()
    return values


def holds_dates(column: str) -> bool:
    return column.endswith("dtc") or column in (*BUSINESS_DATES, "changed_at")


class DateColumns:
    """Rewrites the date columns of one table, each with one order of day and month throughout."""

    def __init__(self, part: Part, columns: Sequence[str], order: dates.DateOrder | None) -> None:
        self._part, self._chosen = part, order
        dated = [name for name in columns if holds_dates(name) or name in part.dataset.dates]
        self._orders = dict.fromkeys(dated, order)
        self._evidence: dict[str, dict[str, int]] = {column: {} for column in self._orders}
        self._already_iso: set[str | None] = {None}

    def read(self, names: Sequence[str], read: Iterator[ColumnBatch]) -> Iterator[Batch]:
        batches = (Batch.of(names, each, self._orders) for each in read)
        for batch in batches:
            unfamiliar = self._gather_evidence(batch)
            if any(self._evidence.values()) and not self._chosen:
                yield from self._after_seeing_all(chain([batch], batches))
                return
            yield self._rewritten(batch, unfamiliar)

    def contradictions(self) -> list[str]:
        """Dates that cannot be read in the order that the user chose."""
        return [
            f"{self._part.place}, row {row}: {self._part.dataset.spell(column)} is {day}, which "
            f"does not fit --date-order {self._chosen}. Check the option."
            for column, days in self._evidence.items()
            for day, row in days.items()
            if self._chosen and dates.to_iso(day, self._chosen) == day != dates.to_iso(day, None)
        ]

    def _after_seeing_all(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        """The last row may be the one that settles the order, so the rows wait on disk."""
        with tempfile.TemporaryFile() as spool:
            for batch in batches:
                pickle.dump((batch, self._gather_evidence(batch)), spool)
            self._orders = {column: self._order_of(column) for column in self._orders}
            end = spool.tell()
            spool.seek(0)
            while spool.tell() < end:
                yield self._rewritten(*pickle.load(spool))

    def _gather_evidence(self, batch: Batch) -> list[str]:
        """Note each day written with its year last. Returns the columns that are not all ISO."""
        if len(self._already_iso) > REMEMBERED_DATES:
            self._already_iso = {None}
        unfamiliar = []
        for column, days in self._evidence.items():
            values = batch.columns.get(column, ())
            if self._already_iso.issuperset(values):
                continue
            new = set(filter(None, filterfalse(self._already_iso.__contains__, values)))
            self._already_iso.update(value for value in new if dates.ISO.fullmatch(value))
            if not self._already_iso.issuperset(new):
                unfamiliar.append(column)
                for row, value in zip(batch.row_numbers, values, strict=True):
                    if value and (match := dates.YEAR_LAST.fullmatch(value)):
                        days.setdefault(value[: match.end("year")], row)
        return unfamiliar

    def _order_of(self, column: str) -> dates.DateOrder | None:
        try:
            return dates.date_order_of(self._evidence[column])
        except dates.AmbiguousDatesError as error:
            if column not in file_columns(self._part.dataset):
                return None  # No model reads it, and what is ambiguous stays as it was sent.
            rows = (row for day, row in self._evidence[column].items() if day in str(error).split())
            raise InputRefusedError(
                self._part.place,
                f"in {self._part.dataset.spell(column)}, {error}. "
                "Say which with --date-order dmy or --date-order mdy.",
                row=min(rows, default=None),
            ) from error

    def _rewritten(self, batch: Batch, columns: list[str]) -> Batch:
        for column in columns:
            values, order = batch.columns[column], self._orders[column]
            batch.columns[column] = [value and _to_iso(value, order) for value in values]
        return batch
