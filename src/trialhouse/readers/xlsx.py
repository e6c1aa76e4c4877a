"""Excel workbooks. Each sheet with something on it is a table."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import chain, islice
from typing import Any

import openpyxl
from openpyxl.utils.escape import unescape

from trialhouse.errors import InputRefusedError
from trialhouse.readers import limits
from trialhouse.readers.content import Row, Table
from trialhouse.readers.excel_formats import shown
from trialhouse.readers.headers import (
    check_unnamed,
    column_name,
    find_header,
    make_table,
    under_header,
)
from trialhouse.readers.inputs import InputFile, open_zip
from trialhouse.readers.refusals import NotDataError, field_too_long, library_faults
from trialhouse.readers.spelling import storable

EXCEL_ROWS = 1_048_576
FORMULA_TAG = re.compile(rb"<(\w+:)?f[ >]")
FAULT = "it cannot be read as a workbook"


def read(file: InputFile, known_columns: frozenset[str]) -> Iterator[Table]:
    with ExitStack() as stack:
        archive = stack.enter_context(open_zip(file))
        _check_archive(file, archive)
        with library_faults(file.name, FAULT):
            sheets = _open_sheets(file, stack, formulas=False)
            has_formulas = _has_formulas(archive)
            formula_sheets = _open_sheets(file, stack, formulas=True) if has_formulas else sheets
        for sheet, formula_sheet in zip(sheets, formula_sheets, strict=True):
            title = storable(sheet.title)
            place = file.name if len(sheets) == 1 else f"{file.name}, sheet {title}"
            rows = _sheet_rows(place, sheet, formula_sheet)
            if table := _table(place, title, rows, known_columns):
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
    book = openpyxl.load_workbook(stream, read_only=True, data_only=not formulas, keep_links=False)
    stack.enter_context(closing(book))
    sheets: list[Any] = book.worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # Some writers state too small a range, which would hide rows.
    return sheets


def _has_formulas(archive: zipfile.ZipFile) -> bool:
    for name in archive.namelist():
        if name.startswith("xl/worksheets/"):
            with archive.open(name) as stream:
                overlap = b""
                while block := stream.read(2**20):
                    if FORMULA_TAG.search(overlap + block):
                        return True
                    overlap = block[-16:]
    return False


def _sheet_rows(place: str, sheet: Any, formula_sheet: Any) -> Iterator[Row | InputRefusedError]:
    """A refusal is handed on, not raised, so that a sheet that is skipped does no harm."""
    formula_rows = None if formula_sheet is sheet else formula_sheet.iter_rows()
    with library_faults(place, FAULT):
        for number, cells in enumerate(sheet.iter_rows(), 1):
            if number > EXCEL_ROWS:
                raise ValueError(number)
            if formula_rows and (cell := _uncalculated(cells, next(formula_rows))):
                problem = (
                    f"the formula in {cell} has no result. Open the file in Excel and save it."
                )
                yield InputRefusedError(place, problem, row=number)
            values = [_cell_text(cell) for cell in cells]
            if any(value and len(value) > limits.MAX_FIELD_CHARACTERS for value in values):
                yield field_too_long(place, number)
            yield number, values


def _cell_text(cell: Any) -> str | None:
    value = cell.value
    if value is None:
        return None
    if isinstance(value, str):
        return shown(unescape(value) if "_x00" in value else value, "@")
    return shown(value, cell.number_format)


def _uncalculated(cells: tuple[Any, ...], formula_cells: tuple[Any, ...]) -> str | None:
    for cell, formula in zip(cells, formula_cells, strict=True):
        if formula.data_type == "f" and cell.value is None and cell.data_type != "str":
            return str(formula.coordinate)
    return None


def _table(
    place: str, title: str, rows: Iterator[Row | InputRefusedError], known_columns: frozenset[str]
) -> Table | None:
    filled = (row for row in rows if isinstance(row, InputRefusedError) or any(row[1]))
    top = list(islice(filled, limits.MAX_ROWS_ABOVE_HEADER + 1))
    index = find_header([row[1] if isinstance(row, tuple) else [] for row in top], known_columns)
    if index is None or not isinstance(header := top[index], tuple):
        return None
    names = [column_name(cell, known_columns) for cell in header[1]]
    if not any(names):
        return None
    data = under_header(place, names, _fitted(place, names, chain(top[index + 1 :], filled)))
    return make_table(place, title, list(filter(None, names)), data, header_row=header[0])


def _fitted(place: str, names: list[str], rows: Iterator[Row | InputRefusedError]) -> Iterator[Row]:
    width = len(names)
    for row in rows:
        if isinstance(row, InputRefusedError):
            raise row
        number, values = row
        check_unnamed(place, row, range(width, len(values)))
        yield number, (values + [None] * width)[:width]
