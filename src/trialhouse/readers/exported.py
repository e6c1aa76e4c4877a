"""A file of an export, read back cell for cell, with no guess at what a cell means."""

import csv
import io
from collections.abc import Iterator
from dataclasses import replace
from typing import IO

from trialhouse.readers import dataset_json, limits
from trialhouse.readers.columns import (
    first_longer_than_limit,
    numbered,
    respelled,
    text_bytes,
)
from trialhouse.readers.content import Column, ColumnBatch, Origin, Table
from trialhouse.readers.csv_blocks import split_columns
from trialhouse.readers.formulas import unguarded
from trialhouse.readers.headers import column_name, table_of_batches
from trialhouse.readers.inputs import InputFile
from trialhouse.readers.manifest import Entry
from trialhouse.readers.parquet_values import spelled
from trialhouse.readers.refusals import field_too_long, library_faults
from trialhouse.readers.text import HEAD, Text

_FAULT = "it is not CSV as an export writes it"


def read_exported(file: InputFile, entry: Entry) -> Iterator[Table]:
    file.is_exported = True
    if entry.format == "parquet":
        from trialhouse.readers import parquet  # Its library is slow to import.

        tables = parquet.read(file, None, frozenset())
    elif entry.format == "json":
        tables = dataset_json.read(Text(file, file.head(HEAD), "utf-8"))
    else:
        tables = _read_csv(file)
    return (replace(table, name=None) for table in tables)


def _read_csv(file: InputFile) -> Iterator[Table]:
    with file.open() as stream:
        with library_faults(file.name, _FAULT):
            header = next(csv.reader(io.StringIO(_records(stream, 0).decode(), newline="")))
        columns = [column_name(unguarded(name)) for name in header]
        batches = _batches(file.name, stream, len(columns))
        yield table_of_batches(file.name, None, columns, batches, Origin(is_exported=True), None, 1)


def _records(stream: IO[bytes], size: int) -> bytes:
    """So many bytes, and the rest of the record in which they end."""
    pieces = [stream.read(size) + stream.readline()]
    quote_qty = pieces[0].count(b'"')
    while quote_qty % 2 and (line := stream.readline()):
        pieces.append(line)
        quote_qty += line.count(b'"')
    return b"".join(pieces)


def _batches(file_name: str, stream: IO[bytes], width: int) -> Iterator[ColumnBatch]:
    number = 2
    with library_faults(file_name, _FAULT):
        while data := _records(stream, limits.BATCH_BYTES // 2):
            columns = [_unguarded(spelled(each, None)) for each in split_columns(data, width)]
            for index in map(first_longer_than_limit, columns):
                if index is not None:
                    raise field_too_long(file_name, number + index)
            yield from numbered(columns, number)
            number += len(columns[0])


def _unguarded(column: Column) -> Column:
    return respelled(column, unguarded) if b"'" in text_bytes(column) else column
