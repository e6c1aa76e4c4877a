"""Holds a call's whole datasets until it is known which of their rows are new.

The cells wait in a temporary file.
"""

import tempfile
import weakref
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from trialhouse.landing.large_arrays import HASH, GrowingArray, Numbers

_SEPARATORS = [chr(code) for code in chain([0x1F], range(0xE000, 0xF900))]
_SCHEMA = pa.schema(dict.fromkeys(["subject_id", "related_subject_id", "cell_txt"], pa.string()))


@dataclass(frozen=True)
class Chunk:
    """Some rows of a table, and where their cells are in the file."""

    start: int
    end: int
    separator: str
    offset: int
    size: int


@dataclass(eq=False)
class SpooledTable:
    """Each array has one entry for each row. A row's index in them is its position."""

    spool: "Spool"
    variables: Sequence[str]
    subject_variable: str | None = "usubjid"
    chunks: list[Chunk] = field(default_factory=list)
    studies: dict[str | None, int] = field(default_factory=dict)
    """Each study that a row names, and its number in `_runs`."""
    last_row_number: int = 0
    hashes: GrowingArray = field(default_factory=lambda: GrowingArray(HASH))
    row_numbers: GrowingArray = field(default_factory=lambda: GrowingArray(np.int64))
    rewritten: dict[int, str] = field(default_factory=dict)
    """By position, the cells that a row is to land with in place of its own."""
    _runs: bytearray = field(default_factory=bytearray)
    """For each run of rows with one study: that study's number, and how many they are."""

    @property
    def has_subjects(self) -> bool:
        return self.subject_variable in self.variables

    def positions_of(self, study: str | None) -> Numbers:
        """In file order."""
        if study not in self.studies:
            return np.zeros(0, np.int32)
        order, bounds, starts, lengths = self._by_study
        runs = order[bounds[self.studies[study]] : bounds[self.studies[study] + 1]]
        positions = np.arange(lengths[runs].sum(), dtype=np.int32)
        before = np.cumsum(lengths[runs], dtype=np.int32) - lengths[runs]
        positions += np.repeat(starts[runs] - before, lengths[runs])
        return positions

    def file_blanks_under(self, study: str) -> None:
        blank = self.studies.pop(None)
        numbers = np.frombuffer(self._runs, np.int32)[::2]
        numbers[numbers == blank] = self.studies.setdefault(study, blank)

    @cached_property
    def _by_study(self) -> tuple[Numbers, Numbers, Numbers, Numbers]:
        """The runs in order of study, each study's place there, and their starts and lengths."""
        numbers, lengths = np.frombuffer(self._runs, np.int32).reshape(-1, 2).T
        counts = np.bincount(numbers, minlength=max(self.studies.values()) + 1)
        starts = np.cumsum(lengths, dtype=np.int32) - lengths
        return np.argsort(numbers, kind="stable"), np.append(0, np.cumsum(counts)), starts, lengths

    def append(self, row_numbers: Numbers, studies: pa.Array, hashes: bytes) -> None:
        coded = studies.dictionary_encode(null_encoding="encode")
        names, runs = coded.dictionary.to_pylist(), pc.run_end_encode(coded.indices)
        numbers = np.array([self.studies.setdefault(n, len(self.studies)) for n in names], np.int32)
        lengths = np.diff(runs.run_ends.to_numpy(), prepend=0)
        self._runs += np.stack([numbers[runs.values.to_numpy()], lengths], 1, dtype="i4").tobytes()
        self.row_numbers.append(row_numbers)
        self.last_row_number = int(row_numbers.max(initial=self.last_row_number))
        self.hashes.append(np.frombuffer(hashes, HASH))

    def row_number_at(self, position: int) -> int:
        return int(self.row_numbers.between(position, position + 1)[0])

    def read(self, positions: Numbers) -> Iterator[tuple[Chunk, slice, pa.RecordBatch]]:
        """The rows at `positions`, which rise. The slice says which of them a batch has."""
        bounds = np.array([0, *(chunk.end for chunk in self.chunks)], positions.dtype)
        spans = pairwise(np.searchsorted(positions, bounds).tolist())
        for chunk, (first, last) in zip(self.chunks, spans, strict=True):
            if first < last:
                rows = self.spool.fetch(chunk)
                if last - first < len(rows):
                    rows = rows.take(positions[first:last] - chunk.start)
                if self.rewritten:
                    texts = pa.array(map(self.rewritten.get, positions[first:last]), pa.string())
                    rows = _with_texts(rows, pc.coalesce(texts, rows["cell_txt"]))
                yield chunk, slice(first, last), rows

    def read_cells(self, positions: Numbers) -> Iterator[tuple[slice, dict[str, pa.Array]]]:
        """The same rows by variable, with NULL for a blank."""
        for chunk, which, rows in self.read(positions):
            yield which, self._cells_of(chunk, rows)

    def read_as(
        self, variables: Sequence[str], positions: Numbers
    ) -> Iterator[tuple[Chunk, slice, pa.RecordBatch]]:
        """As `read`, with a cell for each of these variables. One that the file lacks is blank."""
        for chunk, which, rows in self.read(positions):
            if list(variables) != list(self.variables):
                cells, blank = self._cells_of(chunk, rows), pa.nulls(len(rows), pa.string())
                columns = [cells.get(name, blank) for name in variables]
                texts = pc.binary_join_element_wise(
                    *columns, chunk.separator, null_handling="replace"
                )
                rows = _with_texts(rows, texts)
            yield chunk, which, rows

    def _cells_of(self, chunk: Chunk, rows: pa.RecordBatch) -> dict[str, pa.Array]:
        cells = pc.split_pattern(rows["cell_txt"], chunk.separator).flatten()
        is_blank = np.diff(offsets_of(cells)) == 0
        columns = {}
        for place, name in enumerate(self.variables):
            indices = np.arange(place, len(cells), len(self.variables))
            columns[name] = cells.take(pa.array(indices, mask=is_blank[indices]))
        return columns

    def row_at(self, position: int) -> dict[str, str]:
        """One row's filled cells."""
        _, cells = next(self.read_cells(np.array([position])))
        return {name: values[0].as_py() for name, values in cells.items() if not values.null_count}


def _with_texts(rows: pa.RecordBatch, texts: pa.Array) -> pa.RecordBatch:
    return pa.record_batch([*rows.columns[:-1], texts], schema=_SCHEMA)


class _Packed(NamedTuple):
    separator: str
    stored: pa.Buffer
    hashes: bytes


class Spool(ExitStack):
    def __init__(self) -> None:
        super().__init__()
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self.callback(weakref.finalize(self, self._file.close))
        self._size = 0
        self._packer = self.enter_context(ThreadPoolExecutor(1))
        self._waiting: deque[tuple[SpooledTable, Numbers, pa.Array, Future[_Packed]]] = deque()

    def write(
        self,
        table: SpooledTable,
        row_numbers: Numbers,
        studies: pa.Array,
        cells: Mapping[str, pa.Array],
    ) -> None:
        """They are hashed while the caller reads on, and the table has them after `flush`."""
        packing = self._packer.submit(_packed, table, cells)
        self._waiting.append((table, row_numbers, studies, packing))
        self.flush(leave=1)

    def flush(self, leave: int = 0) -> None:
        while len(self._waiting) > leave:
            table, row_numbers, studies, packing = self._waiting.popleft()
            separator, stored, hashes = packing.result()
            self._file.seek(self._size)
            self._file.write(stored)
            start = len(table.row_numbers)
            end = start + len(row_numbers)
            table.chunks.append(Chunk(start, end, separator, self._size, stored.size))
            table.append(row_numbers, studies, hashes)
            self._size += stored.size

    def fetch(self, chunk: Chunk) -> pa.RecordBatch:
        self._file.seek(chunk.offset)
        return pa.ipc.read_record_batch(pa.py_buffer(self._file.read(chunk.size)), _SCHEMA)


def _packed(table: SpooledTable, cells: Mapping[str, pa.Array]) -> _Packed:
    separator, text = _joined([cells[name] for name in table.variables])
    blank = pa.nulls(len(text), pa.string())
    subjects = cells.get(table.subject_variable, blank) if table.subject_variable else blank
    columns = [subjects, cells.get("rsubjid", blank), text]
    return _Packed(separator, pa.record_batch(columns, schema=_SCHEMA).serialize(), _hashes(cells))


def _count(texts: pa.Array, character: str) -> int:
    """How often it stands in all of an array's values."""
    offsets, sought = offsets_of(texts), character.encode()
    data = memoryview(texts.buffers()[2] or b"")[offsets[0] : offsets[-1]]
    if len(sought) > 1:
        return bytes(data).count(sought)
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == sought[0]))


def offsets_of(texts: pa.Array) -> NDArray[np.int32]:
    return np.frombuffer(texts.buffers()[1], np.int32, len(texts) + 1, texts.offset * 4)


def _joined(columns: Sequence[pa.Array]) -> tuple[str, pa.Array]:
    """A separator that no cell holds, and each row's cells with it between them."""
    for separator in _SEPARATORS:
        text = pc.binary_join_element_wise(*columns, separator, null_handling="replace")
        if _count(text, separator) == len(text) * (len(columns) - 1):
            return separator, text
    raise ValueError("The cells hold every character of the private use area.")


def _hashes(cells: Mapping[str, pa.Array]) -> bytes:
    """For each row, the XOR of its filled cells' hashes: half of the SHA-256 of name, NUL, value.

    Most columns have few distinct values, and each is hashed once. Stored rows are found by this,
    and the macro `copy_rows_of` makes the same. A name counts as it comes back from
    the capitals in which it is stored, where `ß` is `SS`.
    """
    rows = np.zeros((len(next(iter(cells.values()))), 2), np.uint64)
    for name, values in cells.items():
        coded, label = values.dictionary_encode(), f"{name.upper().lower()}\0".encode()
        distinct = coded.dictionary.cast(pa.binary()).to_numpy(zero_copy_only=False)
        digests = b"".join([sha256(label + value).digest() for value in distinct]) + bytes(32)
        of_values = np.frombuffer(digests, HASH)[::2].copy()
        of_cells = of_values.take(coded.indices.fill_null(len(distinct)).to_numpy())
        rows ^= of_cells.view(np.uint64).reshape(-1, 2)
    return rows.tobytes()
