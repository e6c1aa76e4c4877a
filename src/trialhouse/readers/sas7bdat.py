"""SAS datasets, through pyreadstat, which leaves out rows that were deleted in place."""

import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from trialhouse.errors import InputRefusedError
from trialhouse.readers import limits
from trialhouse.readers.content import Row, Table
from trialhouse.readers.encodings import decode_value
from trialhouse.readers.headers import column_name, make_table
from trialhouse.readers.inputs import InputFile
from trialhouse.readers.refusals import damaged, library_faults, zero_filled
from trialhouse.readers.sas_values import EPOCH, number_speller, sas_origin
from trialhouse.readers.spelling import rows_of, spell_column, spell_text

SIGNATURE = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
HEADER_SIZE = 288
WIDE = 0x33
WESTERN_ENCODINGS = {0, 20, 28, 29, 62, 204}
"""SAS's codes for none, UTF-8, ASCII, Latin-1, Windows-1252 and any. They are often wrong."""
BATCH_VALUES = 1_000_000


@dataclass(frozen=True)
class _Source:
    """pyreadstat gives up on a file for one byte that its encoding lacks. So where we can, we
    have it read Latin-1, which keeps every byte, and do the decoding ourselves.
    """

    file: InputFile
    encoding: str | None
    as_bytes: bool

    def read(self, **options: Any) -> Any:
        import pyreadstat  # Slow to import.

        path = self.file.path
        with library_faults(self.file.name, "it cannot be read as a SAS dataset"):
            try:
                return pyreadstat.read_sas7bdat(
                    path.absolute(),
                    output_format="dict",
                    disable_datetime_conversion=True,
                    encoding="ISO-8859-1" if self.as_bytes else None,
                    **options,
                )
            except pyreadstat.ReadstatError as error:
                if "character set" not in str(error) and "encoding" not in str(error):
                    raise
                problem = "its text cannot be read in the encoding that it names. Give --encoding."
                raise InputRefusedError(self.file.name, problem) from error

    def text(self, value: str) -> str | None:
        if self.as_bytes:
            value = decode_value(value.encode("latin-1"), self.encoding)
        return spell_text(value)


def read(file: InputFile, encoding: str | None) -> Iterator[Table]:
    header = file.head(HEADER_SIZE)
    if len(header) < HEADER_SIZE:
        raise damaged(file.name, "it ends inside its header")
    source = _Source(file, encoding, encoding is not None or header[70] in WESTERN_ENCODINGS)
    _, metadata = source.read(metadataonly=True)
    if not metadata.column_names or not all(metadata.column_names):
        raise damaged(file.name, "it does not name its variables")
    columns = [column_name(source.text(name)) for name in metadata.column_names]
    name = source.text(metadata.table_name or "")
    kinds = map(metadata.readstat_variable_types.get, metadata.column_names)
    numbers = (column for column, kind in zip(columns, kinds, strict=True) if kind != "string")
    origin = sas_origin(numbers, encoding, is_guessed=encoding is None and source.as_bytes)
    rows = _rows(source, metadata)
    yield make_table(file.name, name, columns, rows, _modified_at(header), origin=origin)


def _modified_at(header: bytes) -> datetime | None:
    """The clock time in the header, as UTC. pyreadstat would shift it to this machine's zone."""
    byte_order = "<" if header[37] else ">"
    (seconds,) = struct.unpack_from(f"{byte_order}d", header, 176 if header[35] == WIDE else 172)
    try:
        return EPOCH.replace(tzinfo=UTC) + timedelta(seconds=int(seconds)) if seconds > 0 else None
    except OverflowError:
        return None


def _rows(source: _Source, metadata: Any) -> Iterator[Row]:
    spellers = {name: _speller(source, metadata, name) for name in metadata.column_names}
    row_bytes = max(1, sum(metadata.variable_storage_width.values()))
    batch_size = max(1, min(BATCH_VALUES // len(spellers), 2 * limits.BATCH_BYTES // row_bytes))
    for offset in range(0, metadata.number_rows, batch_size):
        batch, _ = source.read(row_offset=offset, row_limit=batch_size)
        columns = [spell_column(batch[name], speller) for name, speller in spellers.items()]
        if len(columns[0]) != min(batch_size, metadata.number_rows - offset):
            evidence = f"its header promises {metadata.number_rows:,} rows"
            raise damaged(source.file.name, evidence, row=offset + len(columns[0]) + 1)
        if _has_row_of_zeros(batch):
            raise zero_filled(source.file.name)
        yield from rows_of(columns, offset + 1)


def _has_row_of_zeros(batch: dict[str, list[Any]]) -> bool:
    """Zeros read as blank text and the number 0. A row that was left blank has missing numbers."""
    rows = zip(*batch.values(), strict=True)
    return any(set(row) == {"", 0} for row in rows if not any(row))


def _speller(source: _Source, metadata: Any, name: str) -> Callable[[Any], str | None]:
    spell: Callable[[Any], str | None] = source.text
    if metadata.readstat_variable_types[name] != "string":
        spell = number_speller(metadata.original_variable_types.get(name) or "")
    return lambda value: None if value is None else spell(value)
