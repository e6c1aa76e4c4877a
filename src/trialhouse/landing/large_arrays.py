"""Work on a value for each row of a call, with only some of them in memory at a time."""

import os
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import IO, Any

import numpy as np
import pyarrow as pa
from numpy.typing import DTypeLike, NDArray

Numbers = NDArray[np.signedinteger[Any]]
HASH = np.dtype("V16")
ROWS_IN_MEMORY = 2**20

_NUMBERED = np.dtype([("hash", HASH), ("number", np.int32)])
_BUCKETS = 256


def windows(length: int) -> Iterator[slice]:
    for start in range(0, length, ROWS_IN_MEMORY):
        yield slice(start, min(start + ROWS_IN_MEMORY, length))


class GrowingArray:
    """Moves to a temporary file once it is long."""

    def __init__(self, kind: DTypeLike) -> None:
        self._kind, self._length = np.dtype(kind), 0
        self._held = bytearray()
        self._file: IO[bytes] | None = None
        self._mapped: np.ndarray | None = None

    def __len__(self) -> int:
        return self._length

    def append(self, values: np.ndarray) -> None:
        self._held += values.astype(self._kind, copy=False).tobytes()
        self._length += len(values)
        if not self._file and self._length > ROWS_IN_MEMORY:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        if self._file:
            self._file.write(self._held)
            self._file.flush()
            self._held, self._mapped = bytearray(), None

    def between(self, start: int, end: int) -> np.ndarray:
        size = self._kind.itemsize
        if self._file:
            data = os.pread(self._file.fileno(), (end - start) * size, start * size)
            return np.frombuffer(data, self._kind)
        return np.frombuffer(self._held[start * size : end * size], self._kind)

    def at(self, positions: Numbers) -> np.ndarray:
        """A copy of the values at `positions`, which rise."""
        if not self._file or not len(positions):
            return np.frombuffer(self._held, self._kind)[positions]
        start, end = int(positions[0]), int(positions[-1]) + 1
        if end - start <= min(100 * len(positions), 4 * ROWS_IN_MEMORY):
            return self.between(start, end)[positions - start]
        # The system may take these pages back at any time, but counts them as ours until then.
        if self._mapped is None:
            self._mapped = np.memmap(self._file, self._kind, "r")
        return np.asarray(self._mapped[positions])


def repeated(batches: Iterable[tuple[np.ndarray, Numbers]]) -> Iterator[tuple[Numbers, Numbers]]:
    """Of hashes with a number each: the numbers of those that came before, and of their first."""
    for rows in _in_buckets(batches):
        leading = np.sort(np.ascontiguousarray(rows["hash"]).view(np.uint64)[::2])
        if (leading[1:] == leading[:-1]).any():
            codes = distinct_numbers(rows["hash"])
            is_first = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0
            yield rows["number"][~is_first], rows["number"][is_first][codes[~is_first]]


def distinct_numbers(hashes: np.ndarray) -> Numbers:
    """A number for each hash, which is the same for equal ones. They count up as they come."""
    buffer = pa.py_buffer(np.ascontiguousarray(hashes).view(np.uint8))
    array = pa.Array.from_buffers(pa.binary(HASH.itemsize), len(hashes), [None, buffer])
    return np.asarray(array.dictionary_encode().indices, np.int64)


def _in_buckets(batches: Iterable[tuple[np.ndarray, Numbers]]) -> Iterator[np.ndarray]:
    """All at once if they are few. Else by the hashes' first byte, and within that as they came."""
    stored = GrowingArray(_NUMBERED)
    bounds: list[list[tuple[int, int]]] = []
    for rows in _in_large_batches(batches):
        if not bounds and len(rows) < ROWS_IN_MEMORY:
            yield rows
            return
        buckets = rows.view(np.uint8)[:: _NUMBERED.itemsize]
        sizes = np.bincount(buckets, minlength=_BUCKETS)
        bounds.append(list(pairwise(np.cumsum([len(stored), *sizes]).tolist())))
        stored.append(rows.take(np.argsort(buckets, kind="stable")))
    for spans in zip(*bounds, strict=True):
        yield np.concatenate([stored.between(*span) for span in spans])


def _in_large_batches(batches: Iterable[tuple[np.ndarray, Numbers]]) -> Iterator[np.ndarray]:
    """Only the last has fewer than ROWS_IN_MEMORY."""
    held = bytearray()
    for hashes, numbers in batches:
        rows = np.empty(len(hashes), _NUMBERED)
        rows["hash"], rows["number"] = hashes, numbers
        held += rows.tobytes()
        if len(held) >= ROWS_IN_MEMORY * _NUMBERED.itemsize:
            yield np.frombuffer(held, _NUMBERED)
            held = bytearray()
    yield np.frombuffer(held, _NUMBERED)
