"""The rows of whole datasets are stored in blocks. See macros/datasets/blocks.sql.

Read them through the view `landing.dataset_row`, and change them with `unpacked`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from trialhouse.postgres.connection import Connection

BLOCK_ROWS = 128
BLOCK_COLUMNS = """
stream_sk, layout_sk, tenant_sk, block_num, study_id, row_ids, row_hashes, subject_ids,
related_subject_ids, cell_txts
"""
ROW_VIEW, UNPACKED = "dataset_row", "unpacked_row"
ROW_COLUMNS = [
    *("stream_sk", "layout_sk", "tenant_sk", "row_id", "row_hash", "study_id", "subject_id"),
    *("related_subject_id", "cell_txt"),
]
IN_BLOCKS = """
stream_sk = any(cast(%(streams)s as bigint[])) and block_num = any(cast(%(blocks)s as integer[]))
"""
"""Keeps a query of the view to what `find_blocks` found, so that it unpacks little else."""

# The usual method is ten times as slow, but not every server has this one.
_COMPRESS_QUICKLY = """
select set_config(name, 'lz4', true) from pg_settings
where name = 'default_toast_compression' and 'lz4' = any(enumvals)
"""
_FIND = "select distinct stream_sk, block_num, first_row_id from $landing.dataset_row as held where"
_CHOSEN = """
tenant_sk = %s and stream_sk = any(cast(%s as bigint[])) and block_num = any(cast(%s as integer[]))
and (stream_sk, {}) in (select * from unnest(cast(%s as bigint[]), cast(%s as integer[])))
"""
_CREATE = "create temporary table unpacked_row (like $landing.dataset_row)"
_UNPACK = "insert into pg_temp.unpacked_row select * from $landing.dataset_row where"
_DELETE = "delete from $landing.dataset_block where"
_PACK = f"""
insert into $landing.dataset_block ({BLOCK_COLUMNS})
select
    stream_sk, layout_sk, tenant_sk, block_num, study_id, array_agg(row_id), array_agg(row_hash),
    array_agg(subject_id), array_agg(related_subject_id), array_agg(cell_txt)
from pg_temp.unpacked_row
group by stream_sk, layout_sk, tenant_sk, block_num, study_id, first_row_id
"""


def find_blocks(connection: Connection, condition: str, values: dict[str, Any]) -> dict[str, Any]:
    """The values for IN_BLOCKS, of the blocks of `%(tenant_sk)s` that meet `condition`."""
    query = "select stream_sk, block_num from $landing.dataset_block"
    query += f" where tenant_sk = %(tenant_sk)s and ({condition})"
    found = connection.execute(query, values).fetchall()
    return {"streams": list({row[0] for row in found}), "blocks": list({row[1] for row in found})}


def compress_quickly(connection: Connection) -> None:
    """For the rest of the transaction."""
    connection.execute(_COMPRESS_QUICKLY)


@contextmanager
def unpacked(
    connection: Connection, tenant_sk: int, condition: str, values: dict[str, Any]
) -> Iterator[None]:
    """Meanwhile `pg_temp.unpacked_row` has the tenant's rows that meet `condition`, and others.

    What is deleted or updated there is stored afterwards. The caller holds the ledger lock.
    """
    query = f"{_FIND} tenant_sk = {tenant_sk:d} and ({condition})"
    found = connection.execute(query, values).fetchall()
    streams, blocks, firsts = ([row[index] for row in found] for index in range(3))
    chosen = [tenant_sk, list(set(streams)), list(set(blocks)), streams, firsts]
    connection.execute(_CREATE)
    connection.execute(_UNPACK + _CHOSEN.format("first_row_id"), chosen)
    yield
    connection.execute(_DELETE + _CHOSEN.format("row_ids[1]"), chosen)
    compress_quickly(connection)
    connection.execute(_PACK)
    connection.execute("drop table pg_temp.unpacked_row")
