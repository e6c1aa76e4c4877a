"""CSV and its kin: text with one row on each line, and a separator between values."""

import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice

from trialhouse.errors import InputRefusedError
from trialhouse.readers import csv_blocks, csv_repairs, limits
from trialhouse.readers.columns import batched, numbered, rows_in, with_new_values
from trialhouse.readers.content import ColumnBatch, Origin, Row, Table
from trialhouse.readers.csv_layout import Layout, find_layout, split_records
from trialhouse.readers.headers import OwnColumns, table_of_batches, under_header
from trialhouse.readers.refusals import NotDataError, damaged, field_too_long
from trialhouse.readers.text import Text

SUFFIXES = {".csv", ".tsv", ".tab", ".psv"}
QUOTED_NA = re.compile(r'(?<!")"NA"(?!")')
END_OF_FILE_MARK = "\x1a"


def read(text: Text, known_columns: frozenset[str]) -> Iterator[Table]:
    """Any text splits somehow, so it takes the file's suffix or known columns to make a table."""
    layout = find_layout(text, known_columns)
    if layout is None:
        raise NotDataError(text.file.name, "the file holds no table.")
    is_plausible = layout.known_count >= 2 or layout.known_count == len(layout.names)
    is_plausible = is_plausible or (isinstance(known_columns, OwnColumns) and len(layout.names) > 1)
    if not is_plausible and text.file.suffix not in SUFFIXES:
        raise NotDataError(text.file.name, "it is neither JSON nor a table with known columns.")
    columns = [name for name in layout.names if name]
    origin = Origin(encoding=text.stated_encoding, guesses_encoding=text.is_guessed)
    batches = _batches(text, layout, columns)
    yield table_of_batches(
        text.file.name, None, columns, batches, origin, header_row=layout.header_number
    )


def _batches(text: Text, layout: Layout, columns: list[str]) -> Iterator[ColumnBatch]:
    def telling_rows(is_judged: Callable[[str], bool]) -> Iterator[Row]:
        indexes = [index for index, column in enumerate(columns) if is_judged(column)]
        if indexes:
            yield from rows_in(with_new_values(_Parser(text, layout).batches(), indexes))

    def rows_with_ids() -> Iterator[Row]:
        """The first row mostly settles it, and then the file need not be searched."""
        rows = telling_rows(csv_repairs.NUMBERED_IDS.__contains__)
        for first in islice(rows, 1):
            yield first
            if any(".0" in block for block in text.blocks()):
                yield from rows

    batches = _Parser(text, layout).batches()
    if indexes := csv_repairs.float_id_columns(columns, rows_with_ids()):
        batches = batched(csv_repairs.with_whole_ids(rows_in(batches), indexes))
    has_commas = csv_repairs.COMMA_BETWEEN_DIGITS.search
    if layout.separator != "," and any(map(has_commas, text.blocks())):
        rows = telling_rows(lambda column: not csv_repairs.is_identifier(column))
        if indexes := csv_repairs.decimal_comma_columns(text.file.name, columns, rows):
            batches = batched(csv_repairs.with_decimal_points(rows_in(batches), indexes))
    yield from batches


class _Parser:
    """Hands plain blocks of text to Arrow, many at a time, and parses the others row by row."""

    def __init__(self, text: Text, layout: Layout) -> None:
        self._layout, self._name = layout, text.file.name
        self._blocks = text.blocks()
        self._read_ahead: deque[str] = deque()
        self._number = 0  # Of the last record that was read.
        self._needs_next_line = False
        self._needs_repair = False
        self._last_character = "\n"

    def batches(self) -> Iterator[ColumnBatch]:
        yield from self._row_by_row()
        while self._fill():
            if (batches := self._at_once("".join(self._read_ahead))) is not None:
                self._read_ahead.clear()
                yield from batches
            while self._read_ahead:
                if (batches := self._at_once(self._read_ahead[0])) is not None:
                    self._read_ahead.popleft()
                yield from self._row_by_row() if batches is None else batches

    def _fill(self) -> bool:
        size = 0
        for block in self._blocks:
            self._read_ahead.append(block)
            size += len(block)
            if size >= limits.BATCH_BYTES // 2:  # Arrow adds four bytes to each value.
                break
        return bool(self._read_ahead)

    def _at_once(self, text: str) -> Iterator[ColumnBatch] | None:
        if (columns := csv_blocks.plain_columns(text, self._layout)) is None:
            return None
        first = self._number + 1
        self._number += len(columns[0])
        return numbered(columns, first)

    def _row_by_row(self) -> Iterator[ColumnBatch]:
        return batched(under_header(self._name, self._layout.names, self._rows()))

    def _next_lines(self) -> Iterator[str]:
        """Those of the next block, and of further ones until a record ends with its block."""
        self._needs_next_line = True
        while self._needs_next_line:
            block = self._read_ahead.popleft() if self._read_ahead else next(self._blocks, None)
            if block is None:
                return
            for line in self._lines(block):
                self._needs_next_line = True
                yield line

    def _lines(self, block: str) -> io.StringIO:
        block = block.rstrip(END_OF_FILE_MARK)
        self._last_character = block[-1:]
        self._needs_repair = self._needs_repair or csv_repairs.may_need_repair(block)
        block = block.replace("\x00", "\ufffd").replace("\ufeff", "")
        if self._layout.quotes_its_text and '"NA"' in block:
            # The csv module does not tell quoted from bare. A blank does, until it is trimmed.
            block = QUOTED_NA.sub('"NA "', block)
        return io.StringIO(block, newline=None)

    def _rows(self) -> Iterator[Row]:
        layout = self._layout
        lines = self._next_lines()
        above = 0 if self._number else layout.header_number
        number = self._number = self._number + above
        width, bare_na_is_missing = len(layout.names), layout.quotes_its_text
        is_regular = layout.row_width == width
        records = split_records(lines, layout.separator, strict=True)
        cells: list[str] = []
        try:
            # A title need not be well-formed.
            for _ in islice(split_records(lines, layout.separator, strict=False), above):
                pass
            for number, cells in enumerate(records, self._number + 1):
                self._number = number
                if bare_na_is_missing:
                    values = [None if cell == "NA" else cell.strip() or None for cell in cells]
                else:
                    values = [cell.strip() or None for cell in cells]
                # A row of lengths is known by the row of types above it.
                self._needs_next_line = "Char" in values
                if len(values) != width or not is_regular:
                    if not any(values):
                        continue
                    values = self._fitted((number, values), lines)
                if self._needs_repair:
                    csv_repairs.repair(self._name, layout.names, (number, values))
                yield number, values
        except csv.Error as error:
            raise self._refusal(error, number + 1) from error
        if cells and self._last_character not in '"\r\n':
            self._check_last_value(cells[-1].strip(), number)

    def _check_last_value(self, value: str, number: int) -> None:
        """Many whole files end with no line break, so it takes `US` under `USA` to prove a cut."""
        others = self._layout.last_column_sample
        is_shortest = len(others) >= 3 and all(len(other) > len(value) > 0 for other in others)
        if is_shortest and any(other.startswith(value) for other in others):
            raise InputRefusedError(
                self._name,
                f"the file seems cut off in its last value, {value[:40]!r}. Ask the sender for a "
                "new copy or, if the value is whole, end the file with a line break.",
                row=number,
            )

    def _fitted(self, row: Row, lines: Iterator[str]) -> list[str | None]:
        number, values = row
        width = len(self._layout.names)
        if len(values) == self._layout.row_width and not any(values[width:]):
            return (values + [None] * width)[:width]
        model = "the header has" if self._layout.row_width == width else "the others have"
        noun = "value" if len(values) == 1 else "values"
        counts = f"{len(values)} {noun}, where {model} {self._layout.row_width}"
        if len(values) < width and next(lines, None) is None and self._last_character not in "\r\n":
            raise damaged(self._name, f"its last row has {counts}", row=number)
        raise InputRefusedError(
            self._name,
            f"the row has {counts}. Give every row one value for each column, and put "
            f"quotation marks around a value that holds {self._layout.separator!r}.",
            row=number,
        )

    def _refusal(self, error: csv.Error, number: int) -> InputRefusedError:
        if "field limit" in str(error):
            return field_too_long(self._name, number)
        if "end of data" in str(error):
            return damaged(self._name, "a quotation mark in this row is never closed", row=number)
        return InputRefusedError(
            self._name,
            "text follows a closing quotation mark, or an opening one is never closed. "
            'Quote the whole value, and double each quotation mark inside it ("").',
            row=number,
        )
