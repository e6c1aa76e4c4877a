"""Excel workbooks. Each sheet with something on it is a table."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cache
from itertools import chain, islice
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import MAC_EPOCH
from openpyxl.utils.escape import unescape

from trialhouse.errors import InputRefusedError
from trialhouse.readers import limits
from trialhouse.readers.content import Origin, Row, Table
from trialhouse.readers.excel_archive import PlainArchive
from trialhouse.readers.excel_formats import EXCEL_DIGITS, shown
from trialhouse.readers.headers import (
    check_unnamed,
    find_header,
    header_names,
    make_table,
    under_header,
)
from trialhouse.readers.inputs import InputFile, open_zip
from trialhouse.readers.refusals import NotDataError, field_too_long, library_faults
from trialhouse.readers.spelling import storable

Merges = dict[int, dict[int, int]]
"""For a row in which merged cells start: the last row that each column's cell reaches."""

EXCEL_ROWS = 1_048_576
MERGED_RANGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d+):[A-Z]+(\d+)"')
FORMULA_TAG = re.compile(rb"<(\w+:)?f[ >]")
FAULT = "it cannot be read as a workbook"


def read(file: InputFile, known_columns: frozenset[str]) -> Iterator[Table]:
    with ExitStack() as stack:
        _check_archive(file, stack.enter_context(open_zip(file)))
        with library_faults(file.name, FAULT):
            sheets = _open_sheets(file, stack, formulas=False)
        formula_sheets = cache(lambda: _open_sheets(file, stack, formulas=True))
        for index, sheet in enumerate(sheets):
            title = storable(sheet.title)
            place = file.name if len(sheets) == 1 else f"{file.name}, sheet {title}"
            with library_faults(place, FAULT):
                has_formulas, merges = _survey(sheet)
                formula_rows = formula_sheets()[index].iter_rows() if has_formulas else None
            rows = _sheet_rows(place, sheet, formula_rows, merges)
            origin = Origin(counts_from_1904=sheet.parent.epoch == MAC_EPOCH)
            if table := _table(place, title, rows, known_columns, origin):
                yield table


def _check_archive(file: InputFile, archive: zipfile.ZipFile) -> None:
    names = archive.namelist()
    if "xl/workbook.bin" in names or file.suffix == ".ods":
        raise NotDataError(file.name, "this kind of workbook is not read. Save it as .xlsx.")
    if not any(name.startswith("xl/") for name in names):
        raise NotDataError(file.name, "it is a document, but no Excel workbook.")
    if sum(member.file_size for member in archive.infolist()) > limits.expansion_limit(file.size):
        problem = f"it expands past the limit of {limits.MAX_EXPANSION_RATIO} times its size."
        raise InputRefusedError(file.name, f"{problem} Save its sheets as CSV.")


def _open_sheets(file: InputFile, stack: ExitStack, *, formulas: bool) -> list[Any]:
    # openpyxl warns of each feature that it drops, such as data validation.
    warnings.filterwarnings("ignore", module="openpyxl")
    stream = stack.enter_context(file.path.open("rb"))
    reader = ExcelReader(stream, read_only=True, data_only=not formulas, keep_links=False)
    reader.archive = stack.enter_context(PlainArchive(stream))
    reader.read()
    sheets: list[Any] = reader.wb.worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # Some writers state too small a range, which would hide rows.
    return sheets


def _survey(sheet: Any) -> tuple[bool, Merges]:
    """Whether the sheet has formulas, and its merged cells. A streaming openpyxl tells neither."""
    has_formulas, overlap = False, b""
    merges: Merges = {}
    with sheet._get_source() as stream:
        while block := stream.read(2**20):
            xml, overlap = overlap + block, block[-100:]
            has_formulas = has_formulas or FORMULA_TAG.search(xml) is not None
            for letters, first_row, last_row in MERGED_RANGE.findall(xml):
                column = column_index_from_string(letters.decode()) - 1
                merges.setdefault(int(first_row), {})[column] = int(last_row)
    return has_formulas, merges


def _sheet_rows(
    place: str, sheet: Any, formula_rows: Iterator[Any] | None, merges: Merges
) -> Iterator[Row | InputRefusedError]:
    """A refusal is handed on, not raised, so that a sheet that is skipped does no harm."""
    merged_down: dict[int, tuple[int, str | None]] = {}
    with library_faults(place, FAULT):
        for number, cells in enumerate(sheet.iter_rows(), 1):
            if number > EXCEL_ROWS:
                raise ValueError(number)
            if problem := _problem(cells, next(formula_rows) if formula_rows else ()):
                yield InputRefusedError(place, problem, row=number)
            values = [_cell_text(cell) for cell in cells]
            if any(value and len(value) > limits.MAX_FIELD_CHARACTERS for value in values):
                yield field_too_long(place, number)
            for column, (last_row, value) in merged_down.items():
                if number <= last_row and any(values):
                    values += [None] * (column + 1 - len(values))
                    values[column] = value
            for column, last_row in merges.get(number, {}).items():
                merged_down[column] = last_row, values[column] if column < len(values) else None
            yield number, values


def _cell_text(cell: Any) -> str | None:
    value = cell.value
    if value is None:
        return None
    if isinstance(value, str):
        return shown(unescape(value) if "_x00" in value else value, "@")
    return shown(value, cell.number_format)


def _problem(cells: tuple[Any, ...], formula_cells: tuple[Any, ...]) -> str | None:
    for cell, formula in zip(cells, formula_cells, strict=False):
        if formula.data_type == "f" and cell.value is None and cell.data_type != "str":
            return f"the formula in {formula.coordinate} has no result. Save the file in Excel."
    for cell in cells:
        if isinstance(cell.value, int | float) and abs(cell.value) >= 10**EXCEL_DIGITS:
            return (
                f"the number in {cell.coordinate} is longer than the {EXCEL_DIGITS} digits that "
                "Excel keeps. Export it again from the source, with the column formatted as text."
            )
    return None


def _table(
    place: str,
    title: str,
    rows: Iterator[Row | InputRefusedError],
    known_columns: frozenset[str],
    origin: Origin,
) -> Table | None:
    filled = (row for row in rows if isinstance(row, InputRefusedError) or any(row[1]))
    top = list(islice(filled, limits.MAX_ROWS_ABOVE_HEADER + 1))
    cells = [row[1] if isinstance(row, tuple) else [] for row in top]
    index = find_header(cells, known_columns)
    if index is None or not isinstance(header := top[index], tuple):
        return None
    beyond = [None] * (max(map(len, cells[index:])) - len(header[1]))
    names = header_names([*header[1], *beyond], cells[index + 1 :], known_columns)
    if not any(names):
        return None
    data = under_header(place, names, _fitted(place, names, chain(top[index + 1 :], filled)))
    return make_table(
        place, title, list(filter(None, names)), data, header_row=header[0], origin=origin
    )


def _fitted(place: str, names: list[str], rows: Iterator[Row | InputRefusedError]) -> Iterator[Row]:
    width = len(names)
    for row in rows:
        if isinstance(row, InputRefusedError):
            raise row
        number, values = row
        check_unnamed(place, row, range(width, len(values)))
        yield number, (values + [None] * width)[:width]
