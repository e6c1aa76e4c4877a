"""CSV and its kin: text with one row on each line, and a separator between values."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

from trialhouse.errors import InputRefusedError
from trialhouse.readers import csv_repairs
from trialhouse.readers.content import Row, Table
from trialhouse.readers.csv_layout import Layout, find_layout, split_records
from trialhouse.readers.headers import make_table, under_header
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
    if not is_plausible and text.file.suffix not in SUFFIXES:
        raise NotDataError(text.file.name, "it is neither JSON nor a table with known columns.")
    columns = [name for name in layout.names if name]
    rows = _rows(text, layout, columns)
    yield make_table(text.file.name, None, columns, rows, header_row=layout.header_number)


def _rows(text: Text, layout: Layout, columns: list[str]) -> Iterator[Row]:
    def one_pass() -> Iterator[Row]:
        return under_header(text.file.name, layout.names, _Parser(text, layout).rows())

    rows = one_pass()
    has_floats = any(".0" in block for block in text.blocks())
    if has_floats and (indexes := csv_repairs.float_id_columns(columns, one_pass())):
        rows = csv_repairs.with_whole_ids(rows, indexes)
    has_commas = csv_repairs.COMMA_BETWEEN_DIGITS.search
    if layout.separator != "," and any(map(has_commas, text.blocks())):
        indexes = csv_repairs.decimal_comma_columns(text.file.name, columns, one_pass())
        rows = csv_repairs.with_decimal_points(rows, indexes)
    yield from rows


class _Parser:
    """Looks for rare things once in each block of text, so that most rows take a short path."""

    def __init__(self, text: Text, layout: Layout) -> None:
        self._text, self._layout = text, layout
        self._name = text.file.name
        self._needs_repair = False
        self._last_character = "\n"

    def _lines(self, block: str) -> io.StringIO:
        block = block.rstrip(END_OF_FILE_MARK)
        self._last_character = block[-1:]
        self._needs_repair = self._needs_repair or csv_repairs.may_need_repair(block)
        block = block.replace("\x00", "\ufffd").replace("\ufeff", "")
        if self._layout.quotes_its_text and '"NA"' in block:
            # The csv module does not tell quoted from bare. A blank does, until it is trimmed.
            block = QUOTED_NA.sub('"NA "', block)
        return io.StringIO(block, newline=None)

    def rows(self) -> Iterator[Row]:
        layout = self._layout
        lines = chain.from_iterable(map(self._lines, self._text.blocks()))
        number = layout.header_number
        width, bare_na_is_missing = len(layout.names), layout.quotes_its_text
        is_regular = layout.row_width == width
        records = split_records(lines, layout.separator, strict=True)
        cells: list[str] = []
        try:
            # A title need not be well-formed.
            for _ in islice(split_records(lines, layout.separator, strict=False), number):
                pass
            for number, cells in enumerate(records, layout.header_number + 1):
                if bare_na_is_missing:
                    values = [None if cell == "NA" else cell.strip() or None for cell in cells]
                else:
                    values = [cell.strip() or None for cell in cells]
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
