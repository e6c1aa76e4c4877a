"""Lands whole datasets: the rows that their streams have not had, and which rows each file holds.

The caller holds the ledger lock, so no other load numbers a stream's rows meanwhile.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from hashlib import sha256
from itertools import chain

import numpy as np
import pyarrow.compute as pc
from psycopg import Copy

from trialhouse.catalogue.sources import WHOLE_ROWS
from trialhouse.landing import block_format
from trialhouse.landing.deliveries import Delivery, Part, Piece
from trialhouse.landing.pieces import as_array
from trialhouse.landing.spool import Numbers
from trialhouse.postgres.blocks import BLOCK_COLUMNS, compress_quickly
from trialhouse.postgres.connection import write_through
from trialhouse.postgres.database import Connection

# A number is never used twice, not even after its row was erased.
_STREAMS = """
select planned.delivery_num, stream_sk, coalesce(max(upper(parts.row_ids)), 1)
from pg_temp.planned
inner join (
    select load_info_sk, stream_sk from $landing.delivery
    where tenant_sk = %(tenant_sk)s and load_info_sk = any(cast(%(numbers)s as bigint[]))
) as own using (load_info_sk)
inner join (
    select load_info_sk as earlier_sk, stream_sk from $landing.delivery
    where tenant_sk = %(tenant_sk)s
) as earlier using (stream_sk)
left join (
    select load_info_sk as earlier_sk, row_ids from $landing.dataset_part
    where tenant_sk = %(tenant_sk)s
) as parts using (earlier_sk)
group by 1, 2
"""
_KNOWN = f"""
select
    stream_sk,
    string_agg(substr(array_send(row_hashes), {block_format.ARRAY_HEAD_BYTES + 1}), ''),
    string_agg(substr(array_send(row_ids), {block_format.ARRAY_HEAD_BYTES + 1}), '')
from $landing.dataset_block
where tenant_sk = %s and stream_sk = any(cast(%s as bigint[]))
group by stream_sk, block_num / 8192
"""
_COPY_BLOCKS = f"copy $landing.dataset_block ({BLOCK_COLUMNS}) from stdin (format binary)"
_COPY_PARTS = """
copy $landing.dataset_part (
    load_info_sk, tenant_sk, part_num, row_offset_qty, file_nm, file_sha256, variable_nms, row_ids,
    run_row_ids, run_row_nums, run_row_qtys
) from stdin
"""
_COPY_LAYOUTS = """
copy $landing.dataset_layout (
    layout_sk, load_info_sk, tenant_sk, dataset_nm, separator_txt, variable_nms
) from stdin
"""


@dataclass
class _Stream:
    key: int
    next_id: int
    hashes: np.ndarray
    ids: Numbers

    def number(self, hashes: np.ndarray) -> tuple[Numbers, np.ndarray]:
        """The ids of distinct rows, and which of them are new. Those are known from now on."""
        found = np.full(len(hashes), -1)
        if len(self.ids):
            index = pc.index_in(as_array(hashes), value_set=as_array(self.hashes))
            found = np.asarray(index.fill_null(-1))
        is_new = found < 0
        ids = np.empty(len(hashes), np.int64)
        ids[~is_new] = self.ids[found[~is_new]]
        ids[is_new] = self.next_id + np.arange(is_new.sum())
        self.next_id += int(is_new.sum())
        self.hashes = np.concatenate([self.hashes, hashes[is_new]])
        self.ids = np.concatenate([self.ids, ids[is_new]])
        return ids, is_new


@dataclass
class NumberedRows:
    """Rows of one piece, with their numbers in the stream."""

    delivery: Delivery
    piece: Piece
    stream_sk: int
    positions: Numbers
    ids: Numbers
    is_new: np.ndarray

    def only(self, chosen: np.ndarray) -> "NumberedRows":
        if chosen.all():
            return self
        arrays = self.positions[chosen], self.ids[chosen], self.is_new[chosen]
        return NumberedRows(self.delivery, self.piece, self.stream_sk, *arrays)


def list_rows(
    connection: Connection, tenant_sk: int, deliveries: Sequence[Delivery]
) -> list[NumberedRows]:
    """Write which rows each file holds, for deliveries that are in the ledger already."""
    streams, numbered = _read_streams(connection, tenant_sk, deliveries), []
    with connection.cursor().copy(connection.schemas.fill(_COPY_PARTS).encode()) as copy:
        for delivery in deliveries:
            stream = streams[delivery.number]
            for number, piece in enumerate(delivery.pieces, 1):
                ids, is_new = stream.number(piece.hashes)
                rows = NumberedRows(delivery, piece, stream.key, piece.positions, ids, is_new)
                numbered.append(rows)
                copy.write_row((delivery.load_info_sk, tenant_sk, number, *_listing(piece, ids)))
    return numbered


def land_blocks(
    connection: Connection, tenant_sk: int, numbered: Sequence[NumberedRows]
) -> dict[str, int]:
    """Store the new rows. Returns the rows added to each table."""
    new: dict[Part, list[NumberedRows]] = defaultdict(list)
    for rows in numbered:
        new[rows.piece.part].append(rows.only(rows.is_new))
    layouts: dict[int, tuple[object, ...]] = {}
    compress_quickly(connection)
    with connection.cursor().copy(connection.schemas.fill(_COPY_BLOCKS).encode()) as copy:
        blocks = (_blocks(part, rows, tenant_sk, layouts) for part, rows in new.items())
        send(copy, chain([block_format.HEADER], *blocks, [block_format.TRAILER]))
    held = "select layout_sk from $landing.dataset_layout where layout_sk = any(%s::bigint[])"
    known = {key for (key,) in connection.execute(held, [list(layouts)])}
    with connection.cursor().copy(connection.schemas.fill(_COPY_LAYOUTS).encode()) as copy:
        for key in layouts.keys() - known:
            copy.write_row((key, *layouts[key]))
    return {
        "dataset_part": len(numbered),
        "dataset_layout": len(layouts.keys() - known),
        WHOLE_ROWS: sum(len(rows.ids) for each in new.values() for rows in each),
    }


def in_file_order(sent: Sequence[NumberedRows]) -> tuple[Numbers, Numbers, Numbers]:
    """For the rows of one file: which of `sent` has each, its position and its id."""
    positions = np.concatenate([each.positions for each in sent])
    order = np.argsort(positions, kind="stable")
    owners = np.repeat(np.arange(len(sent)), [len(each.ids) for each in sent])
    return owners[order], positions[order], np.concatenate([each.ids for each in sent])[order]


def send(copy: Copy, texts: Iterator[bytes]) -> None:
    """The server takes in one piece while the next is made."""
    with ThreadPoolExecutor(1) as maker:
        coming = maker.submit(next, texts, None)
        while (text := coming.result()) is not None:
            coming = maker.submit(next, texts, None)
            write_through(copy, text)


def _read_streams(
    connection: Connection, tenant_sk: int, deliveries: Sequence[Delivery]
) -> dict[int, _Stream]:
    """By the delivery's number within the call."""
    values = {"tenant_sk": tenant_sk, "numbers": [each.load_info_sk for each in deliveries]}
    listed = connection.execute(_STREAMS, values).fetchall()
    hashes: dict[int, list[bytes]] = defaultdict(list)
    ids: dict[int, list[bytes]] = defaultdict(list)
    if used := [key for _, key, next_id in listed if next_id > 1]:
        for key, *arrays in connection.execute(_KNOWN, [tenant_sk, used], binary=True):
            hashes[key].append(arrays[0])
            ids[key].append(arrays[1])
    streams = {}
    for key, next_id in {key: next_id for _, key, next_id in listed}.items():
        known = np.frombuffer(b"".join(hashes.pop(key, [])), block_format.HASH_ELEMENT)["value"]
        numbers = np.frombuffer(b"".join(ids.pop(key, [])), block_format.ID_ELEMENT)["value"]
        streams[key] = _Stream(key, next_id, known.copy(), numbers.astype(np.int64))
    return {number: streams[key] for number, key, _ in listed}


def _listing(piece: Piece, ids: Numbers) -> tuple[object, ...]:
    """The rest of a row of `dataset_part`."""
    numbers = piece.table.row_numbers[piece.positions]
    starts, lengths = _runs(ids, numbers)
    ordered = np.sort(ids)
    firsts, sizes = _runs(ordered)
    spans = zip(ordered[firsts].tolist(), (ordered[firsts] + sizes).tolist(), strict=True)
    row_ids = "{" + ",".join(f"[{first},{end})" for first, end in spans) + "}"
    runs = (
        "{" + str(each.tolist())[1:-1] + "}" for each in (ids[starts], numbers[starts], lengths)
    )
    variables = [name.upper() for name in piece.table.variables]
    return piece.offset, piece.part.file_name, piece.part.sha256, variables, row_ids, *runs


def _runs(*series: Numbers) -> tuple[Numbers, Numbers]:
    """Where each run starts in which all of the series count up by one, and its length."""
    is_start = np.zeros(len(series[0]), bool)
    is_start[:1] = True
    for numbers in series:
        is_start[1:] |= np.diff(numbers) != 1
    starts = np.flatnonzero(is_start)
    return starts, np.diff(starts, append=len(is_start))


def _blocks(
    part: Part,
    new: Sequence[NumberedRows],
    tenant_sk: int,
    layouts: dict[int, tuple[object, ...]],
) -> Iterator[bytes]:
    """One pass over the file's rows, as COPY takes them. Adds their layouts to `layouts`."""
    assert part.spooled
    owners, positions, ids = in_file_order(new)
    streams = [(each.stream_sk, each.delivery.study_id) for each in new]
    first_sk = min(each.delivery.load_info_sk or 0 for each in new)
    variables = [name.upper() for name in part.spooled.variables]
    for chunk, which, rows in part.spooled.read(positions):
        layout = (tenant_sk, part.dataset.name.upper(), chunk.separator, variables)
        key = int.from_bytes(sha256(repr(layout).encode()).digest()[:8], signed=True)
        layouts[key] = min(layouts.get(key, (first_sk, *layout)), (first_sk, *layout))
        hashes = part.spooled.hashes[positions[which]]
        yield b"".join(
            block_format.as_blocks(tenant_sk, key, streams, owners[which], ids[which], hashes, rows)
        )
