"""Apache Parquet."""

from collections.abc import Iterator
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from trialhouse.readers import limits
from trialhouse.readers.columns import first_longer_than_limit, numbered
from trialhouse.readers.content import ColumnBatch, Origin, Table
from trialhouse.readers.headers import column_name, table_of_batches
from trialhouse.readers.inputs import InputFile
from trialhouse.readers.parquet_values import spelled
from trialhouse.readers.refusals import damaged, field_too_long, library_faults

PANDAS_INDEX = "__index_level_"
BATCH_VALUES = 1_000_000
FAULT = "it cannot be read as Parquet"


def read(file: InputFile, encoding: str | None, known_columns: frozenset[str]) -> Iterator[Table]:
    with file.path.open("rb") as stream:
        with library_faults(file.name, FAULT):
            source = _opened(stream)
            source = _opened(stream, source.metadata, _small_dictionaries(source))
            names = source.schema_arrow.names
        kept = [index for index, name in enumerate(names) if not name.startswith(PANDAS_INDEX)]
        columns = [column_name(names[index], known_columns) for index in kept]
        batches = _batches(file.name, source, kept, encoding)
        origin = Origin(True, encoding, lambda: not encoding, is_exported=file.is_exported)
        yield table_of_batches(file.name, None, columns, batches, origin)


def _opened(stream: IO[bytes], metadata: Any = None, dictionaries: list[str] | None = None) -> Any:
    return pq.ParquetFile(
        stream,
        metadata=metadata,
        read_dictionary=dictionaries,
        buffer_size=2**16,
        pre_buffer=False,
        page_checksum_verification=True,
        coerce_int96_timestamp_unit="us",  # Nanoseconds overflow after 2262, unnoticed.
    )


def _small_dictionaries(source: Any) -> list[str]:
    """Text that is best read as it is stored: a long value that repeats then takes room once."""
    groups = list(map(source.metadata.row_group, range(source.num_row_groups)))
    return [
        column.path
        for index, column in enumerate(source.schema)
        if column.physical_type == "BYTE_ARRAY" and column.path == column.name
        if all(_has_small_dictionary(group.column(index)) for group in groups)
    ]


def _has_small_dictionary(chunk: Any) -> bool:
    is_encoded = any("DICTIONARY" in name for name in chunk.encodings)
    has_delta = any("DELTA" in name for name in chunk.encodings)
    return is_encoded and not has_delta and chunk.total_uncompressed_size <= limits.BATCH_BYTES


def _batches(
    file_name: str, source: Any, kept: list[int], encoding: str | None
) -> Iterator[ColumnBatch]:
    count = 0
    with library_faults(file_name, FAULT):
        for arrays in _pieces(source, kept):
            columns = [spelled(array, encoding) for array in arrays]
            too_long = [at for each in columns if (at := first_longer_than_limit(each)) is not None]
            if too_long:
                raise field_too_long(file_name, count + min(too_long) + 1)
            yield from numbered(columns, count + 1)
            count += len(columns[0])
    if kept and count != source.metadata.num_rows:
        evidence = f"it declares {source.metadata.num_rows} rows, but holds {count}"
        raise damaged(file_name, evidence, row=count + 1)


def _pieces(source: Any, kept: list[int]) -> Iterator[list[Any]]:
    """The kept columns, about a batch's bytes at a time."""
    for index in range(source.num_row_groups if kept else 0):
        group = source.metadata.row_group(index)
        by_bytes = limits.BATCH_BYTES * group.num_rows // max(1, group.total_byte_size)
        size = max(1, min(BATCH_VALUES // len(kept), by_bytes))
        for batch in source.iter_batches(size, row_groups=[index], use_threads=False):
            yield from _within_limit([batch.column(each) for each in kept])


def _within_limit(arrays: list[Any]) -> Iterator[list[Any]]:
    """Halves until the text fits a batch with its dictionaries spelled out."""
    count = len(arrays[0])
    if count > 1 and sum(map(_text_size, arrays)) > limits.BATCH_BYTES:
        yield from _within_limit([array[: count // 2] for array in arrays])
        yield from _within_limit([array[count // 2 :] for array in arrays])
    else:
        yield [_with_short_dictionary(array) for array in arrays]


def _text_size(array: Any) -> int:
    if not pa.types.is_dictionary(array.type) or pa.types.is_primitive(array.type.value_type):
        return int(array.nbytes)
    return int(pc.sum(pc.binary_length(array.dictionary).take(array.indices)).as_py() or 0)


def _with_short_dictionary(array: Any) -> Any:
    """Each value of a dictionary gets spelled, also those that these rows do not use."""
    is_long = pa.types.is_dictionary(array.type) and len(array.dictionary) > len(array)
    return array.dictionary_decode() if is_long else array
