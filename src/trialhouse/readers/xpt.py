"""SAS transport files (XPORT), versions 5 and 8.

The file is a run of 80-byte records: headers, one description per variable, then fixed-width rows
padded with blanks to the next record. Version 5 states no row count, and the usual libraries take
a cut-off file, or a second dataset, for rows. Hence a reader of our own.
"""

import math
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from itertools import accumulate
from typing import IO

import pyarrow as pa
import pyarrow.compute as pc

from trialhouse.readers import limits
from trialhouse.readers.columns import numbered, respelled
from trialhouse.readers.content import ColumnBatch, Table
from trialhouse.readers.dates import MONTHS
from trialhouse.readers.encodings import decode_value
from trialhouse.readers.headers import column_name, table_of_batches
from trialhouse.readers.inputs import InputFile
from trialhouse.readers.refusals import HOLE, damaged, zero_filled
from trialhouse.readers.sas_values import number_speller, sas_origin
from trialhouse.readers.spelling import spell_text

RECORD = 80
BLOCK = limits.BATCH_BYTES // 2 // RECORD * RECORD
HEADER = b"HEADER RECORD*******"
SIGNATURES = (HEADER + b"LIBRARY HEADER", HEADER + b"LIBV8   HEADER")
MEMBER_HEADERS = (HEADER + b"MEMBER  HEADER RECORD!", HEADER + b"MEMBV8  HEADER RECORD!")
MISSING_MARKS = b"._ABCDEFGHIJKLMNOPQRSTUVWXYZ"
PADDING = b" \x00"
NUMERIC, CHARACTER = 1, 2


@dataclass(frozen=True)
class _Variable:
    name: str
    width: int
    spell: Callable[[bytes], str | None]
    is_number: bool = False


@dataclass(frozen=True)
class _Member:
    name: str
    modified_at: datetime | None
    variables: list[_Variable]
    row_count: int
    """Zero where the file does not say."""


class _Records:
    """The file's records in order, with no seeking, so that a zip's member needs no copy."""

    def __init__(self, file_name: str, stream: IO[bytes]) -> None:
        self.file_name = file_name
        self.in_rows = False
        self.member: _Member | None = None
        self._stream = stream
        self._read_ahead = b""

    def _read(self, size: int) -> bytes:
        block, self._read_ahead = self._read_ahead[:size], self._read_ahead[size:]
        return block + self._stream.read(size - len(block))

    def has_more(self) -> bool:
        self._read_ahead = self._read_ahead or self._stream.read(RECORD)
        return bool(self._read_ahead)

    def take(self, count: int = 1) -> bytes:
        block = self._read(count * RECORD)
        if len(block) < count * RECORD:
            raise damaged(self.file_name, "it ends inside a header")
        return block

    def take_header(self, *kinds: bytes) -> bytes:
        record = self.take()
        if not record.startswith(tuple(HEADER + kind for kind in kinds)):
            raise damaged(self.file_name, f"its {kinds[0].decode()} header is missing")
        return record

    def row_blocks(self) -> Iterator[bytes]:
        """What is left of this dataset's rows: up to the next dataset, or the end."""
        while self.in_rows:
            block = self._read(BLOCK)
            end = _next_member(block)
            self.in_rows = end == BLOCK
            self._read_ahead = block[end:] + self._read_ahead
            yield block[:end]


def _next_member(block: bytes) -> int:
    at = block.find(HEADER)
    while at >= 0 and (at % RECORD or not block.startswith(MEMBER_HEADERS, at)):
        at = block.find(HEADER, at + 1)
    return len(block) if at < 0 else at


def read(file: InputFile, encoding: str | None) -> Iterator[Table]:
    """Each dataset in turn. Read a dataset's rows before asking for the next."""
    with file.open() as stream:
        records = _Records(file.name, stream)
        records.take(3)
        while True:
            member = records.member = _read_member(records, encoding)
            columns = [variable.name for variable in member.variables]
            numbers = (variable.name for variable in member.variables if variable.is_number)
            origin = sas_origin(numbers, encoding, is_guessed=encoding is None)
            batches = _batches(records, member)
            yield table_of_batches(
                file.name, member.name, columns, batches, origin, member.modified_at
            )
            records.member = None
            if records.in_rows and file.is_taken_to_hold_only(member.name):
                return
            for _ in records.row_blocks():
                pass
            if not records.has_more():
                return


def _read_member(records: _Records, encoding: str | None) -> _Member:
    header = records.take_header(b"MEMBER", b"MEMBV8")
    is_v8 = header.startswith(MEMBER_HEADERS[1])
    records.take_header(b"DSCRPTR", b"DSCPTV8")
    identity, times = records.take(), records.take()
    size, count = _whole(header[74:78]), _whole(records.take_header(b"NAMESTR", b"NAMSTV8")[53:58])
    if size not in (136, 140):
        raise damaged(records.file_name, "its MEMBER header is garbled")
    descriptions = records.take(math.ceil(size * count / RECORD))
    variables = [
        _variable(records.file_name, descriptions[start : start + size], is_v8, encoding)
        for start in range(0, size * count, size)
    ]
    last = records.take() if is_v8 else records.take_header(b"OBS")
    while not last.startswith(HEADER + b"OBS"):  # Past version 8's long labels.
        last = records.take()
    records.in_rows = True
    return _Member(
        name=_spell_text(encoding, identity[8 : 40 if is_v8 else 16]) or "",
        modified_at=_header_time(times[:16]) or _header_time(identity[64:]),
        variables=variables,
        row_count=_whole(last[48:63]) if is_v8 else 0,
    )


def _whole(digits: bytes) -> int:
    return int(digits) if digits.strip().isdigit() else 0


def _header_time(raw: bytes) -> datetime | None:
    """`21AUG20:09:14:27`, which has no zone and is read as UTC. SAS's years start at 1960."""
    try:
        text = raw.decode()
        year = 1960 + (int(text[5:7]) - 60) % 100
        hour, minute, second = map(int, text[8:].split(":"))
        month = MONTHS[text[2:5].lower()]
        return datetime(year, month, int(text[:2]), hour, minute, second, tzinfo=UTC)
    except (KeyError, ValueError):
        return None


def _variable(file_name: str, description: bytes, is_v8: bool, encoding: str | None) -> _Variable:
    kind, _, width = struct.unpack_from(">HHH", description)
    long_name = description[88:120].strip(PADDING) if is_v8 else b""
    name = column_name(_spell_text(encoding, long_name or description[8:16]))
    if name and kind == CHARACTER and width > 0:
        return _Variable(name, width, partial(_spell_text, encoding))
    if name and kind == NUMERIC and 2 <= width <= 8:
        speller = number_speller(_spell_text(None, description[56:64]) or "")
        return _Variable(name, width, lambda raw: speller(_ibm_float(raw)), is_number=True)
    raise damaged(file_name, "the description of a variable is garbled")


def _spell_text(encoding: str | None, raw: bytes) -> str | None:
    if encoding is None and raw.isascii() and b"\x00" not in raw:
        return raw.decode().strip() or None
    return spell_text(decode_value(raw.rstrip(PADDING), encoding))


def _ibm_float(raw: bytes) -> float:
    """A sign bit, a power of 16 in excess-64, and a fraction. NaN stands for missing."""
    fraction = int.from_bytes(raw[1:], "big")
    if fraction == 0:
        return math.nan if raw[0] in MISSING_MARKS else 0.0
    size = math.ldexp(fraction, 4 * ((raw[0] & 0x7F) - 64) - 8 * (len(raw) - 1))
    return -size if raw[0] & 0x80 else size


def _batches(records: _Records, member: _Member) -> Iterator[ColumnBatch]:
    if records.member is not member:
        raise RuntimeError("A dataset's rows must be read before the next dataset is asked for.")
    if not member.variables:
        return
    size = sum(variable.width for variable in member.variables)
    count, rest = 0, b""
    for block in _without_holes(records, member.variables):
        data = rest + block
        rest = data[len(data) - len(data) % size :]
        yield from _spelled(member, data, size, count + 1)
        count += len(data) // size
    if rest.strip(PADDING) or len(rest) > RECORD:
        raise damaged(records.file_name, "it ends inside this row", row=count + 1)
    if (count * size + len(rest)) % RECORD:
        raise damaged(records.file_name, "it ends inside an 80-byte record", row=count + 1)
    if count < member.row_count:
        evidence = f"its header promises {member.row_count:,} rows"
        raise damaged(records.file_name, evidence, row=count + 1)


def _without_holes(records: _Records, variables: list[_Variable]) -> Iterator[bytes]:
    """The blocks of rows, unless they have more zeros together than values and padding explain."""
    hole, before = None, b""
    for block in records.row_blocks():
        hole = _least_hole(variables, block) if hole is None else hole
        if hole and (hole in block or hole in before + block[: len(hole)]):
            raise zero_filled(records.file_name)
        before = block[-len(hole) :] if hole else b""
        yield block


def _least_hole(variables: list[_Variable], first_rows: bytes) -> bytes:
    """The number 0 is all zeros. Some writers also pad text, or the last record, with them."""
    ends = accumulate(each.width for each in variables)
    texts = [
        first_rows[end - each.width : end]
        for each, end in zip(variables, ends, strict=True)
        if not each.is_number
    ]
    if not texts:
        return b""
    numbers = sum(each.width for each in variables if each.is_number)
    size = sum(each.width for each in variables)
    pads_with_zeros = any(0 in text for text in texts)
    return bytes((size if pads_with_zeros else min(size, numbers + HOLE)) + RECORD)


def _spelled(member: _Member, data: bytes, size: int, first_number: int) -> Iterator[ColumnBatch]:
    # Rows shorter than a record fit into the padding, where blanks would read as a number.
    count = len(data) // size
    while count and not data[(count - 1) * size : count * size].strip(b" "):
        count -= 1
    rows = pa.Array.from_buffers(pa.binary(size), count, [None, pa.py_buffer(data)])
    columns, start = [], 0
    for variable in member.variables if count else ():
        fields = pc.binary_slice(rows, start, start + variable.width)
        columns.append(respelled(fields, variable.spell))
        start += variable.width
    return numbered(columns, first_number)
