"""Rows as blocks of `landing.dataset_block`, in the binary format of COPY."""

import struct
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trialhouse.landing.large_arrays import HASH, Numbers
from trialhouse.landing.spool import offsets_of
from trialhouse.postgres.blocks import BLOCK_ROWS

HEADER = b"PGCOPY\n\xff\r\n\0" + bytes(8)
TRAILER = b"\xff\xff"
ARRAY_HEAD_BYTES = 20
ID_ELEMENT = np.dtype([("length", ">i4"), ("value", ">i4")])
HASH_ELEMENT = np.dtype([("length", ">i4"), ("value", HASH)])

_INTEGER, _UUID, _TEXT = 23, 2950, 25
_NULL = struct.pack(">i", -1)
_COLUMN_QTY = 10
_KEYS = struct.Struct(">h iq iq ii ii").pack
_ARRAY = struct.Struct(">i iiiii").pack


class _Elements:
    """A column's values as the elements of an array, each led by its length."""

    def __init__(self, kind: int, data: bytes | pa.Buffer, offsets: np.ndarray) -> None:
        self._kind, self._data, self._offsets = kind, memoryview(data), offsets

    @classmethod
    def of_numbers(cls, kind: int, element: np.dtype, values: np.ndarray) -> "_Elements":
        elements = np.empty(len(values), element)
        elements["length"], elements["value"] = element["value"].itemsize, values
        return cls(kind, elements.tobytes(), np.arange(len(values) + 1) * element.itemsize)

    @classmethod
    def of_texts(cls, texts: pa.Array) -> "_Elements | None":
        if texts.null_count == len(texts):
            return None
        lengths = pc.binary_length(texts).fill_null(-1).to_numpy().astype(">i4").tobytes()
        heads = pa.Array.from_buffers(pa.binary(4), len(texts), [None, pa.py_buffer(lengths)])
        joined = pc.binary_join_element_wise(
            heads.cast(pa.binary()), texts.cast(pa.binary()), b"", null_handling="replace"
        )
        return cls(_TEXT, joined.buffers()[2], offsets_of(joined))

    def array(self, start: int, end: int) -> bytes:
        """One dimension that counts from 1. The server works out itself whether it has NULLs."""
        data = self._data[self._offsets[start] : self._offsets[end]]
        return _ARRAY(ARRAY_HEAD_BYTES + len(data), 1, 0, self._kind, end - start, 1) + data


def as_blocks(
    tenant_sk: int,
    layout_sk: int,
    streams: Sequence[tuple[int, str | None]],
    owners: Numbers,
    ids: Numbers,
    hashes: np.ndarray,
    texts: pa.RecordBatch,
) -> Iterator[bytes]:
    """Each row's owner is its index in `streams`, which are keys with their studies."""
    if (np.diff(owners) < 0).any():
        order = np.argsort(owners, kind="stable")
        owners, ids, hashes, texts = owners[order], ids[order], hashes[order], texts.take(order)
    columns = [
        _Elements.of_numbers(_INTEGER, ID_ELEMENT, ids),
        _Elements.of_numbers(_UUID, HASH_ELEMENT, hashes),
        *map(_Elements.of_texts, texts.columns),
    ]
    numbers = ids // BLOCK_ROWS
    starts = np.flatnonzero(np.diff(owners) | np.diff(numbers)) + 1
    for start, end in pairwise([0, *starts.tolist(), len(ids)]):
        stream_sk, study = streams[owners[start]]
        yield _KEYS(_COLUMN_QTY, 8, stream_sk, 8, layout_sk, 4, tenant_sk, 4, numbers[start])
        yield _NULL if study is None else struct.pack(">i", len(study.encode())) + study.encode()
        for column in columns:
            yield column.array(start, end) if column else _NULL
