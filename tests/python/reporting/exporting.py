"""Exports in this process, and reads the files with libraries that the export does not write by."""

import csv
import json
from pathlib import Path

import pyarrow.parquet as pq

from trialhouse.answers.reader import read_reporting
from trialhouse.answers.studies import check_study
from trialhouse.export.waiting import read_waiting
from trialhouse.export.writing import Request, write_export
from warehouse import Warehouse

FORMATS = ["csv", "parquet", "json"]


def export(warehouse: Warehouse, output: Path, study="S", tenant="exported", **options):
    """Returns the manifest."""
    request = Request(study, output, **options)
    with read_reporting(warehouse.database, tenant) as reader:
        check_study(reader, study)
        return write_export(reader, request, read_waiting(reader, study, request.as_of))


def read_rows(path: Path) -> list[list[str | None]]:
    """The header and the rows, as text."""
    if path.suffix == ".csv":
        with path.open(newline="", encoding="utf-8") as file:
            return [[cell or None for cell in row] for row in csv.reader(file)]
    if path.suffix == ".json":
        dataset = json.loads(path.read_bytes())
        rows = [[column["name"] for column in dataset["columns"]], *dataset["rows"]]
    else:
        table = pq.read_table(path)
        rows = [table.column_names, *(row.values() for row in table.to_pylist())]
    return [[_as_text(value) for value in row] for row in rows]


def _as_text(value: object) -> str | None:
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return None if value is None else str(value)
