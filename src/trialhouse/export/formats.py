"""Writes an extract as CSV, Parquet or Dataset-JSON 1.1."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import IO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from trialhouse import __version__
from trialhouse.export.extract import Extract, Kind
from trialhouse.readers.columns import respelled
from trialhouse.readers.content import Column
from trialhouse.readers.formulas import guarded

_NEEDS_QUOTES = re.compile('[",;\t\r\n\ufeff]')
_PARQUET_TYPES = {
    Kind.TEXT: pa.string(),
    Kind.INTEGER: pa.int64(),
    Kind.NUMBER: pa.float64(),
    Kind.KEY: pa.int64(),
    Kind.DATE: pa.date32(),
    Kind.TIMESTAMP: pa.timestamp("us"),
}
_JSON_TYPES = {
    Kind.TEXT: "string",
    Kind.INTEGER: "integer",
    Kind.NUMBER: "double",
    Kind.KEY: "string",
    Kind.DATE: "date",
    Kind.TIMESTAMP: "datetime",
}
_as_json = json.JSONEncoder(ensure_ascii=False).encode


@dataclass(frozen=True)
class Heading:
    """What all files of an export share."""

    study: str
    created_at: datetime


def write_csv(extract: Extract, heading: Heading, file: IO[bytes]) -> None:
    file.write((",".join(map(_csv_field, extract.kinds)) + "\n").encode())
    for batch in extract.rows:
        fields = [
            respelled(column, _csv_field) if kind is Kind.TEXT else _in_iso(column, kind)
            for column, kind in zip(batch, extract.kinds.values(), strict=True)
        ]
        file.write(_joined(fields, blank="", between_rows="\n"))
        file.write(b"\n")


def _csv_field(text: str) -> str:
    text = guarded(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def write_parquet(extract: Extract, heading: Heading, file: IO[bytes]) -> None:
    schema = pa.schema({name: _PARQUET_TYPES[kind] for name, kind in extract.kinds.items()})
    with pq.ParquetWriter(file, schema) as writer:
        for batch in extract.rows:
            writer.write_batch(pa.record_batch(batch, names=schema.names).cast(schema))


def write_dataset_json(extract: Extract, heading: Heading, file: IO[bytes]) -> None:
    """With its attributes in the standard's order, and a line for each row."""
    name, created_at = extract.name, heading.created_at
    modified_at = min(extract.as_of or created_at, created_at)
    described = {
        "datasetJSONCreationDateTime": f"{created_at.isoformat()}Z",
        "datasetJSONVersion": "1.1.0",
        **({"dbLastModifiedDateTime": f"{modified_at.isoformat()}Z"} if extract.as_of else {}),
        "sourceSystem": {"name": "trialhouse", "version": __version__},
        "studyOID": heading.study,
        "itemGroupOID": f"IG.{name}",
        "records": extract.rows.qty,
        "name": name,
        "label": name,
        "columns": [
            {
                "itemOID": f"IT.{name}.{own}",
                "name": own,
                "label": own,
                "dataType": _JSON_TYPES[kind],
            }
            for own, kind in extract.kinds.items()
        ],
    }
    file.write(f'{_as_json(described)[:-1]}, "rows": ['.encode())
    for number, batch in enumerate(extract.rows):
        values = [
            column
            if kind in (Kind.INTEGER, Kind.NUMBER)
            else respelled(_in_iso(column, kind), _as_json)
            for column, kind in zip(batch, extract.kinds.values(), strict=True)
        ]
        file.write(b",\n[" if number else b"\n[")
        file.write(_joined(values, blank="null", between_rows="],\n["))
        file.write(b"]")
    file.write(b"\n]}\n")


def _in_iso(column: Column, kind: Kind) -> Column:
    return pc.replace_substring(column, " ", "T") if kind is Kind.TIMESTAMP else column


def _joined(columns: Sequence[Column], blank: str, between_rows: str) -> bytes:
    rows = pc.binary_join_element_wise(
        *columns, ",", null_handling="replace", null_replacement=blank
    )
    text = pc.binary_join(pa.ListArray.from_arrays([0, len(rows)], rows), between_rows)[0]
    return bytes(text.as_buffer())


WRITERS: dict[str, Callable[[Extract, Heading, IO[bytes]], None]] = {
    "csv": write_csv,
    "parquet": write_parquet,
    "json": write_dataset_json,
}
