"""Rows as columns and back, and the few things that every reader does to a column."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from trialhouse.errors import InputRefusedError
from trialhouse.readers import limits
from trialhouse.readers.content import Column, ColumnBatch, Row

ASCII_SPACES = bytes(code for code in range(128) if chr(code).isspace())
SPACES = "".join(filter(str.isspace, map(chr, range(0x3001))))
"""What `str.strip` strips."""
BLANK = pa.scalar(None, pa.string())


def batched(rows: Iterable[Row]) -> Iterator[ColumnBatch]:
    """The rows above a refused one come out before the refusal."""
    some: list[Row] = []
    size = 0
    try:
        for row in rows:
            some.append(row)
            size += len("".join(filter(None, row[1]))) + limits.PYTHON_VALUE_BYTES * len(row[1])
            if size >= limits.BATCH_BYTES:
                yield _emptied(some)
                size = 0
    except InputRefusedError:
        if some:
            yield _emptied(some)
        raise
    if some:
        yield _emptied(some)


def _emptied(rows: list[Row]) -> ColumnBatch:
    numbers = pa.array([number for number, _ in rows], pa.int64())
    columns = zip(*[values for _, values in rows], strict=True)
    rows.clear()
    return ColumnBatch(numbers, [pa.array(values, pa.string()) for values in columns])


def rows_in(batches: Iterable[ColumnBatch]) -> Iterator[Row]:
    for batch in batches:
        step = max(1, limits.BATCH_BYTES // limits.PYTHON_VALUE_BYTES // len(batch.columns))
        for start in range(0, len(batch.row_numbers), step):
            numbers = batch.row_numbers.slice(start, step).to_pylist()
            columns = [column.slice(start, step).to_pylist() for column in batch.columns]
            yield from zip(numbers, map(list, zip(*columns, strict=True)), strict=True)


def numbered(columns: Sequence[Column], first_number: int) -> Iterator[ColumnBatch]:
    """The batch of these columns, less its empty rows; or none."""
    if columns and len(columns[0]):
        ones = pa.repeat(pa.scalar(1, pa.int64()), len(columns[0]))
        numbers = pc.cumulative_sum(ones, start=first_number - 1)
        yield from without_empty_rows(ColumnBatch(numbers, list(columns)))


def without_empty_rows(batch: ColumnBatch) -> Iterator[ColumnBatch]:
    if all(column.null_count for column in batch.columns):
        return rows_where(batch, reduce(pc.or_, map(pc.is_valid, batch.columns)))
    return iter([batch])


def rows_where(batch: ColumnBatch, mask: Any) -> Iterator[ColumnBatch]:
    """No batch is ever empty, so there may be none."""
    if mask.true_count == len(mask):
        yield batch
    elif mask.true_count:
        columns = [column.filter(mask) for column in batch.columns]
        yield ColumnBatch(batch.row_numbers.filter(mask), columns)


def with_new_values(batches: Iterable[ColumnBatch], indexes: list[int]) -> Iterator[ColumnBatch]:
    """The rows in which one of these columns has a value for the first time in its batch."""
    for batch in batches:
        columns = [batch.columns[index] for index in indexes]
        firsts = pa.concat_arrays([pc.index_in(pc.unique(each), each) for each in columns])
        yield from rows_where(batch, pc.is_in(batch.row_numbers, batch.row_numbers.take(firsts)))


def text_bytes(column: Column) -> bytes:
    """All values run together, to rule something out at a glance. A slice may give more."""
    data = column.buffers()[2]
    return b"" if data is None else bytes(data.to_pybytes())


def distinct(column: Column) -> list[str]:
    """The values in the order of their first rows."""
    return list(pc.unique(column).drop_null().to_pylist())


def matching(column: Column, pattern: str) -> list[str]:
    """The distinct values in which RE2 finds the pattern."""
    values = pc.unique(column)
    return list(values.filter(pc.match_substring_regex(values, pattern)).to_pylist())


def among(column: Column, values: Iterable[str | None]) -> Any:
    return pc.is_in(column, pa.array(list(values), pa.string()))


def row_of(batch: ColumnBatch, index: int, value: str) -> int:
    """The number of the first row that has this value."""
    return int(batch.row_numbers[pc.index(batch.columns[index], value).as_py()].as_py())


def respelled(array: Any, spell: Callable[[Any], str | None]) -> Column:
    """Spells each distinct value once: most columns hold only a few."""
    encoded = pc.dictionary_encode(array)
    spelled = pa.array(map(spell, encoded.dictionary.to_pylist()), pa.string())
    return spelled.take(encoded.indices)


def trimmed(column: Column) -> Column:
    """As `value.strip() or None`."""
    data = text_bytes(column)
    if not data.isascii() or any(space in data for space in ASCII_SPACES):
        column = pc.utf8_trim(column, SPACES)
    is_empty = pc.equal(pc.binary_length(column), pa.scalar(0, pa.int32()))
    return pc.if_else(is_empty, BLANK, column) if is_empty.true_count else column


def first_longer_than_limit(column: Column) -> int | None:
    if column.nbytes <= limits.MAX_FIELD_CHARACTERS:
        return None
    if (pc.max(pc.binary_length(column)).as_py() or 0) <= limits.MAX_FIELD_CHARACTERS:
        return None
    index = pc.index(pc.greater(pc.utf8_length(column), limits.MAX_FIELD_CHARACTERS), True).as_py()
    return None if index < 0 else int(index)
