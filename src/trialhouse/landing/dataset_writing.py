"""Lands whole datasets: the rows that are new to their streams, and which rows each file holds."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from itertools import chain, groupby

import numpy as np
from psycopg import Copy

from trialhouse.catalogue.sources import WHOLE_ROWS
from trialhouse.landing import block_format
from trialhouse.landing.deliveries import Part, Piece
from trialhouse.landing.large_arrays import Numbers, windows
from trialhouse.landing.numbering import NumberedRows, in_file_order
from trialhouse.postgres.blocks import BLOCK_COLUMNS, compress_quickly
from trialhouse.postgres.connection import Connection, write_through

_COPY_BLOCKS = f"copy $landing.dataset_block ({BLOCK_COLUMNS}) from stdin (format binary)"
_COPY_PARTS = """
copy $landing.dataset_part (
    load_info_sk, tenant_sk, part_num, row_offset_qty, file_nm, file_sha256, variable_nms, row_ids,
    run_row_ids, run_row_nums, run_row_qtys, end_row_id
) from stdin
"""
_COPY_LAYOUTS = """
copy $landing.dataset_layout (
    layout_sk, load_info_sk, tenant_sk, dataset_nm, separator_txt, variable_nms
) from stdin
"""


def list_rows(connection: Connection, tenant_sk: int, numbered: Sequence[NumberedRows]) -> None:
    """Write which rows each file holds."""
    with connection.cursor().copy(connection.schemas.fill(_COPY_PARTS).encode()) as copy:
        for number, pieces in groupby(numbered, lambda rows: rows.delivery.load_info_sk):
            for part_num, rows in enumerate(pieces, 1):
                copy.write_row((number, tenant_sk, part_num, *_listing(rows.piece, rows.ids)))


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


def send(copy: Copy, texts: Iterator[bytes]) -> None:
    """The server takes in one piece while the next is made."""
    with ThreadPoolExecutor(1) as maker:
        coming = maker.submit(next, texts, None)
        while (text := coming.result()) is not None:
            coming = maker.submit(next, texts, None)
            write_through(copy, text)


def _listing(piece: Piece, ids: Numbers) -> tuple[object, ...]:
    """The rest of a row of `dataset_part`."""
    found = [np.zeros((3, 0), np.int64)]
    for window in windows(len(ids)):
        some, numbers = ids[window], piece.table.row_numbers.at(piece.positions[window])
        starts = np.flatnonzero(np.append(True, (np.diff(some) != 1) | (np.diff(numbers) != 1)))
        found.append(np.stack([some[starts], numbers[starts], np.diff(starts, append=len(some))]))
    firsts, _, lengths = runs = np.concatenate(found, axis=1)
    # Where one run of ids ends, another often begins.
    edges = np.setxor1d(firsts, firsts + lengths, assume_unique=True).reshape(-1, 2).tolist()
    row_ids = "{" + ",".join(f"[{first},{end})" for first, end in edges) + "}"
    arrays = ("{" + str(each.tolist())[1:-1] + "}" for each in runs)
    variables = [name.upper() for name in piece.table.variables]
    file = piece.part.file_name, piece.part.sha256, variables
    return piece.offset, *file, row_ids, *arrays, edges[-1][1] if edges else 1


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
    # The files of one delivery share a layout, or it would tell a blinded role which had a row.
    deliveries = dict.fromkeys(each.delivery for each in new)
    tables = dict.fromkeys(piece.table for each in deliveries for piece in each.pieces)
    names = list(dict.fromkeys(name for table in tables for name in table.variables))
    variables = [name.upper() for name in names]
    for chunk, which, rows in part.spooled.read_as(names, positions):
        layout = (tenant_sk, part.dataset.name.upper(), chunk.separator, variables)
        key = int.from_bytes(sha256(repr(layout).encode()).digest()[:8], signed=True)
        layouts[key] = min(layouts.get(key, (first_sk, *layout)), (first_sk, *layout))
        hashes = part.spooled.hashes.at(positions[which])
        yield b"".join(
            block_format.as_blocks(tenant_sk, key, streams, owners[which], ids[which], hashes, rows)
        )
