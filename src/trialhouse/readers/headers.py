"""Column names: where they stand, how they are spelled, and what is wrong with them."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from trialhouse.catalogue.names import numbered, sql_name
from trialhouse.errors import InputRefusedError
from trialhouse.readers import limits
from trialhouse.readers.columns import batched, rows_in
from trialhouse.readers.content import ColumnBatch, Doubt, Origin, Row, Table
from trialhouse.readers.review import reviewed
from trialhouse.readers.spelling import storable

Cells = Sequence[str | None]

WORD_GAP = re.compile(r"[\s_-]+")
PYTHON_BYTES = re.compile(r"b'(\w+) *'")
INVISIBLE = re.compile("[\ufeff\u200b]")


class OwnColumns(frozenset[str]):
    """Stands for `known_columns` where a table has its sender's own columns, so none is known.

    The header is the first row with the most of the `hints`, or the one under so many filled rows.
    """

    hints: frozenset[str]
    rows_above: int | None

    def __new__(cls, hints: Iterable[str] = (), rows_above: int | None = None) -> "OwnColumns":
        own = super().__new__(cls)
        own.hints, own.rows_above = frozenset(hints), rows_above
        return own

    def __init__(self, hints: Iterable[str] = (), rows_above: int | None = None) -> None:
        super().__init__()


def header_names(header: Cells, below: Sequence[Cells], known_columns: frozenset[str]) -> list[str]:
    """Of a sender's own columns, one that is repeated or has no name is numbered."""
    names = [column_name(cell, known_columns) for cell in header]
    if not (isinstance(known_columns, OwnColumns) and any(names)):
        return names
    for row in below:
        for index, cell in enumerate(row[: len(names)]):
            value = (cell or "").strip()
            if value and not names[index] and not (index == 0 and value.isdigit()):
                names[index] = f"column_{index + 1}"
    return numbered(names)


def column_name(cell: str | None, known_columns: frozenset[str] = frozenset()) -> str:
    """Trimmed and in lower case. `Study ID` is `study_id` where that is a known column."""
    name = storable(INVISIBLE.sub("", cell or "").strip().lower())
    name = wrapped[1] if (wrapped := PYTHON_BYTES.fullmatch(name)) else name
    spellings = (name, WORD_GAP.sub("_", name), WORD_GAP.sub("", name))
    return next((spelling for spelling in spellings if spelling in known_columns), name)


def count_known(cells: Cells, known_columns: frozenset[str]) -> int:
    return len(known_columns.intersection(column_name(cell, known_columns) for cell in cells))


def find_header(top_rows: Sequence[Cells], known_columns: frozenset[str]) -> int | None:
    """The index of the row with the most known names, else of the first that is no title."""
    rows = top_rows[: limits.MAX_ROWS_ABOVE_HEADER + 1]
    filled = [sum(1 for cell in row if cell and cell.strip()) for row in rows]
    if not any(filled):
        return None
    known = [count_known(row, known_columns) for row in rows]
    if isinstance(known_columns, OwnColumns):
        if known_columns.rows_above is not None:
            indexes = [index for index, count in enumerate(filled) if count]
            return next(iter(indexes[known_columns.rows_above :]), None)
        known = [len(known_columns.hints & {sql_name(c or "") for c in row}) for row in rows]
    if any(known):
        return max(range(len(rows)), key=lambda index: (known[index], filled[index] > 1, -index))
    return next(index for index, count in enumerate(filled) if count > max(filled) / 2)


def make_table(
    file_name: str,
    name: str | None,
    columns: Sequence[str],
    rows: Iterator[Row],
    declared_at: datetime | None = None,
    header_row: int | None = None,
    origin: Origin | None = None,
) -> Table:
    return table_of_batches(
        file_name, name, columns, batched(rows), origin or Origin(), declared_at, header_row
    )


def table_of_batches(
    file_name: str,
    name: str | None,
    columns: Sequence[str],
    batches: Iterator[ColumnBatch],
    origin: Origin,
    declared_at: datetime | None = None,
    header_row: int | None = None,
) -> Table:
    """A faulty header is refused with the first row, so a dataset that is skipped does no harm."""
    counts = Counter(columns)
    repeated = [column for column, count in counts.items() if count > 1]
    problem = None
    if len(columns) > limits.MAX_COLUMNS:
        problem = f"there are more columns than the limit of {limits.MAX_COLUMNS:,}. Remove some."
    elif repeated:
        problem = f"the column {repeated[0].upper()} appears twice. Rename or remove one."
    if problem:
        batches = _refusing(InputRefusedError(file_name, problem, row=header_row))
    doubts: list[Doubt] = []
    batches = reviewed(batches, columns, origin, doubts)
    return Table(name, list(counts), rows_in(batches), declared_at, doubts, batches, header_row)


def _refusing(refusal: InputRefusedError) -> Iterator[ColumnBatch]:
    yield from ()
    raise refusal


def under_header(file_name: str, names: list[str], rows: Iterable[Row]) -> Iterator[Row]:
    """The data in a sheet or a text file, whose rows have one value for each of `names`.

    Left out are columns with no name and no values, the row numbers that R and pandas put first,
    rows of SDTM labels, types and lengths, and the header where it comes again in joined files.
    """
    named = [index for index, name in enumerate(names) if name]
    unnamed = [index for index, name in enumerate(names) if not name]
    columns = [names[index] for index in named]
    lengths_row = None
    for row in rows:
        number, values = row
        if unnamed:
            check_unnamed(file_name, row, unnamed)
            values = [values[index] for index in named]
            row = number, values
        first = values[0]
        if first is None:
            if not any(values):
                continue
        elif first == "Study Identifier" or (
            first.lower() == columns[0] and [column_name(value) for value in values] == columns
        ):
            continue
        elif first == "Char" and len(values) > 1 and {"Char", "Num"}.issuperset(values):
            lengths_row = number + 1
            continue
        elif number == lengths_row and all(map(str.isdigit, filter(None, values))):
            continue
        yield row


def check_unnamed(file_name: str, row: Row, unnamed: Iterable[int]) -> None:
    number, values = row
    for index in unnamed:
        value = values[index]
        if value is not None and not (index == 0 and value.isdigit()):
            raise InputRefusedError(
                file_name,
                f"column {index + 1} holds {value[:40]!r} but has no name. "
                "Name the column in the header, or remove the value.",
                row=number,
            )
