"""Gives each row of a whole dataset its number in the stream: the one that it had, or the next.

The caller holds the ledger lock, so no other load numbers a stream's rows meanwhile.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from trialhouse.landing import block_format
from trialhouse.landing.deliveries import Delivery, Piece
from trialhouse.landing.large_arrays import HASH, Numbers, repeated, windows
from trialhouse.postgres.connection import Connection

# A number is never used twice, not even after its row was erased.
_STREAMS = """
with own as not materialized (
    select load_info_sk, stream_sk from $landing.delivery
    where tenant_sk = %(tenant_sk)s and load_info_sk = any(cast(%(numbers)s as bigint[]))
)
select own.load_info_sk, stream_sk, coalesce(used.end_row_id, 1)
from own
left join (
    select stream_sk, max(parts.end_row_id) as end_row_id
    from $landing.delivery
    inner join $landing.dataset_part as parts using (load_info_sk, tenant_sk)
    where tenant_sk = %(tenant_sk)s and stream_sk in (select stream_sk from own)
    group by stream_sk
) as used using (stream_sk)
"""
_KNOWN = f"""
select
    stream_sk,
    string_agg(substr(array_send(row_hashes), {block_format.ARRAY_HEAD_BYTES + 1}), ''),
    string_agg(substr(array_send(row_ids), {block_format.ARRAY_HEAD_BYTES + 1}), '')
from $landing.dataset_block
where tenant_sk = %s and stream_sk = any(cast(%s as bigint[]))
group by stream_sk, block_num / 64
"""


@dataclass
class NumberedRows:
    """Rows of one piece, with their numbers in the stream."""

    delivery: Delivery
    piece: Piece
    stream_sk: int
    positions: Numbers
    ids: Numbers
    is_new: np.ndarray

    @property
    def new_positions(self) -> Numbers:
        return self.only(self.is_new).positions

    def only(self, chosen: np.ndarray) -> "NumberedRows":
        if chosen.all():
            return self
        arrays = self.positions[chosen], self.ids[chosen], self.is_new[chosen]
        return NumberedRows(self.delivery, self.piece, self.stream_sk, *arrays)


def number_rows(
    connection: Connection, tenant_sk: int, deliveries: Sequence[Delivery]
) -> list[NumberedRows]:
    """One for each piece of deliveries that are in the ledger already."""
    values = {"tenant_sk": tenant_sk, "numbers": [each.load_info_sk for each in deliveries]}
    found = connection.execute(_STREAMS, values).fetchall()
    stream_of = {number: key for number, key, _ in found}
    next_ids = {key: next_id for _, key, next_id in found}
    sent = [(d, piece, stream_of[d.load_info_sk]) for d in deliveries for piece in d.pieces]
    starts = np.cumsum([0, *(len(piece.positions) for _, piece, _ in sent)]).tolist()

    # For now 0 is a new row, and -1 - N the same as row N of the call.
    all_ids = np.zeros(starts[-1], np.int32)
    used = [key for key, next_id in next_ids.items() if next_id > 1]
    if used or len(next_ids) < len(deliveries):
        of_call = (
            (_within(key, hashes), np.arange(start + window.start, start + window.stop))
            for (_, piece, key), start in zip(sent, starts, strict=False)
            for window, hashes in piece.hashes_in_windows()
        )
        for later, first in repeated(chain(_known(connection, tenant_sk, used), of_call)):
            all_ids[later[later >= 0]] = -1 - first[later >= 0]

    numbered = []
    for (delivery, piece, key), start in zip(sent, starts, strict=False):
        ids = all_ids[start : start + len(piece.positions)]
        is_new = ids == 0
        for window in windows(len(ids)):
            some, new_qty = ids[window], int(is_new[window].sum())
            some[is_new[window]] = np.arange(next_ids[key], next_ids[key] + new_qty)
            some[some < 0] = all_ids[-1 - some[some < 0]]
            next_ids[key] += new_qty
        numbered.append(NumberedRows(delivery, piece, key, piece.positions, ids, is_new))
    return numbered


def in_file_order(sent: Sequence[NumberedRows]) -> tuple[Numbers, Numbers, Numbers]:
    """For the rows of one file: which of `sent` has each, its position and its id."""
    if len(sent) == 1:
        return np.broadcast_to(0, len(sent[0].ids)), sent[0].positions, sent[0].ids
    owners = np.repeat(np.arange(len(sent), dtype=np.int32), [len(each.ids) for each in sent])
    positions = np.concatenate([each.positions for each in sent])
    ids = np.concatenate([each.ids for each in sent])
    if (positions[1:] > positions[:-1]).all():
        return owners, positions, ids
    order = np.argsort(positions, kind="stable")
    return owners[order], positions[order], ids[order]


def _known(
    connection: Connection, tenant_sk: int, streams: list[int]
) -> Iterator[tuple[np.ndarray, Numbers]]:
    """The hashes of the rows that these streams have had, each with -1 - its id."""
    query = connection.schemas.fill(_KNOWN).encode()
    for key, hashes, ids in connection.cursor().stream(query, [tenant_sk, streams], binary=True):
        known = np.frombuffer(hashes, block_format.HASH_ELEMENT)["value"]
        yield _within(key, known), -1 - np.frombuffer(ids, block_format.ID_ELEMENT)["value"]


def _within(stream_sk: int, hashes: np.ndarray) -> np.ndarray:
    """Equal rows of two streams get different hashes."""
    return (np.ascontiguousarray(hashes).view(np.int64) ^ stream_sk).view(HASH)
