"""Builds files in memory, and reads them back through the readers' one entry."""

import io
import json
import zipfile
from dataclasses import replace
from datetime import UTC, datetime

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from trialhouse.errors import InputRefusedError
from trialhouse.readers import detect
from trialhouse.readers.inputs import InputFile

KNOWN = frozenset({"studyid", "usubjid", "subjid", "age", "arm", "study_id"})


def input_file(name: str, content: bytes | str) -> InputFile:
    data = content.encode() if isinstance(content, str) else content
    return InputFile(name, "", datetime.now(UTC), len(data), lambda: io.BytesIO(data))


def tables(name: str, content: bytes | str, **options) -> list:
    """Each table, with its rows as a list."""
    file = input_file(name, content)
    try:
        found = detect.read(file, known_columns=KNOWN, **options)
        return [replace(table, rows=list(table.rows)) for table in found]
    finally:
        file.close()


def values(name: str, content: bytes | str, **options) -> list[list[str | None]]:
    (table,) = tables(name, content, **options)
    return [row for _, row in table.rows]


def refusal(name: str, content: bytes | str) -> str:
    with pytest.raises(InputRefusedError) as raised:
        tables(name, content)
    assert not isinstance(raised.value, detect.NotDataError)
    return str(raised.value)


def zipped(members: dict[str, bytes | str], method: int = zipfile.ZIP_DEFLATED) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name, (2021, 3, 4, 5, 6, 8)), content, method)
    return buffer.getvalue()


def workbook(**sheets: list[list]) -> bytes:
    """A cell is a value, or a value and its number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row_number, row in enumerate(rows, 1):
            for column_number, cell in enumerate(row, 1):
                value, number_format = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(row_number, column_number, value)
                written.number_format = number_format or written.number_format
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def parquet(**columns) -> bytes:
    buffer = io.BytesIO()
    pq.write_table(pa.table(columns), buffer)
    return buffer.getvalue()


def dataset(columns: list[str | dict], rows: list, **overrides) -> dict:
    """Dataset-JSON 1.1."""
    return {
        "datasetJSONCreationDateTime": "2024-11-11T15:09:18",
        "datasetJSONVersion": "1.1.0",
        "records": len(rows),
        "name": "DM",
        "columns": [{"name": each} if isinstance(each, str) else each for each in columns],
        **overrides,
        "rows": rows,
    }


def ndjson(document: dict) -> str:
    metadata = {key: value for key, value in document.items() if key != "rows"}
    return "".join(json.dumps(line) + "\n" for line in [metadata, *document["rows"]])


def dataset_1_0(**groups: tuple[list[str], list[list]]) -> dict:
    data = {
        f"IG.{name}": {
            "records": len(rows),
            "name": name,
            "items": [{"name": column} for column in ["ITEMGROUPDATASEQ", *columns]],
            "itemData": [[number, *row] for number, row in enumerate(rows, 1)],
        }
        for name, (columns, rows) in groups.items()
    }
    return {
        "creationDateTime": "2023-06-28T15:38:44",
        "datasetJSONVersion": "1.0.0",
        "clinicalData": {"studyOID": "S1", "itemGroupData": data},
    }
