"""Apache Parquet."""

import json
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from trialhouse.readers import limits
from trialhouse.readers.content import Row, Table
from trialhouse.readers.encodings import decode_value
from trialhouse.readers.headers import column_name, make_table
from trialhouse.readers.inputs import InputFile
from trialhouse.readers.refusals import damaged, field_too_long, library_faults
from trialhouse.readers.spelling import rows_of, spell, spell_column

PANDAS_INDEX = "__index_level_"
BATCH_VALUES = 200_000
FAULT = "it cannot be read as Parquet"


def read(file: InputFile, encoding: str | None, known_columns: frozenset[str]) -> Iterator[Table]:
    with file.path.open("rb") as stream:
        with library_faults(file.name, FAULT):
            source = pq.ParquetFile(
                stream, buffer_size=2**16, pre_buffer=False, page_checksum_verification=True
            )
            names = source.schema_arrow.names
        kept = [index for index, name in enumerate(names) if not name.startswith(PANDAS_INDEX)]
        columns = [column_name(names[index], known_columns) for index in kept]
        yield make_table(file.name, None, columns, _rows(file.name, source, kept, encoding))


def _rows(file_name: str, source: Any, kept: list[int], encoding: str | None) -> Iterator[Row]:
    count = 0
    with library_faults(file_name, FAULT):
        batch_size = max(1, BATCH_VALUES // max(1, len(kept)))
        for batch in source.iter_batches(batch_size, use_threads=False):
            columns = [_spelled(batch.column(index), encoding) for index in kept]
            for column in columns:
                longest = max(filter(None, column), key=len, default="")
                if len(longest) > limits.MAX_FIELD_CHARACTERS:
                    raise field_too_long(file_name, count + column.index(longest) + 1)
            yield from rows_of(columns, count + 1)
            count += batch.num_rows
    if count != source.metadata.num_rows:
        evidence = f"it declares {source.metadata.num_rows} rows, but holds {count}"
        raise damaged(file_name, evidence, row=count + 1)


def _spelled(array: Any, encoding: str | None) -> list[str | None]:
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    kind = array.type
    if pa.types.is_nested(kind):
        return [_spell_nested(value) for value in array.to_pylist()]
    if pa.types.is_float32(kind):  # As a double, 0.1 would be 0.10000000149011612.
        return [text and spell(Decimal(text)) for text in array.cast(pa.string()).to_pylist()]
    if pa.types.is_timestamp(kind):  # Stored in UTC, whatever the zone to show it in.
        array = array.cast(pa.timestamp("us"), safe=False)
    elif pa.types.is_time64(kind):
        array = array.cast(pa.time64("us"), safe=False)
    elif pa.types.is_string(kind) or pa.types.is_large_string(kind):
        array = array.cast(pa.large_binary())  # A writer may not have checked for UTF-8.
        encoding = None
    return spell_column(array.to_pylist(), partial(_spell_scalar, encoding))


def _spell_scalar(encoding: str | None, value: object) -> str | None:
    return spell(decode_value(value, encoding) if isinstance(value, bytes) else value)


def _spell_nested(value: object) -> str | None:
    return None if value is None else spell(json.dumps(value, default=spell, ensure_ascii=False))
