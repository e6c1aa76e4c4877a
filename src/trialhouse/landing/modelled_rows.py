"""Lands DM and the other datasets that feed the model in columns, each distinct row once.

See macros/datasets/modelled_rows.sql.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
from psycopg import sql

from trialhouse.catalogue.entities import LOCAL_ID, Dataset
from trialhouse.landing.dataset_writing import send
from trialhouse.landing.deliveries import Part
from trialhouse.landing.incoming import as_csv, compose, listed
from trialhouse.landing.large_arrays import Numbers
from trialhouse.landing.numbering import NumberedRows, in_file_order
from trialhouse.landing.rows import as_json
from trialhouse.postgres.connection import Connection

_PLACE = ("tenant_sk", "load_info_sk", "row_num", "study_id", "stream_sk", "row_id")

# The content hash covers --local-ids too.
_RESTATED = """
select load_info_sk
from (
    select load_info_sk, min(load_info_sk) over (partition by stream_sk, content_hash) as first_sk
    from $landing.delivery
    where tenant_sk = %s and stream_sk = any(cast(%s as bigint[])) and withdrawn_num is null
) as standing
where load_info_sk > first_sk and load_info_sk >= %s
"""
_HELD = """
select stream_sk, string_agg(int4send(row_id), '') from {stored}
where tenant_sk = %s and stream_sk = any(cast(%s as bigint[])) and {has_same_ids}
group by stream_sk
"""


def land_modelled_rows(
    connection: Connection,
    tenant_sk: int,
    numbered: Sequence[NumberedRows],
    *,
    local_ids: bool,
) -> dict[str, int]:
    """Returns the rows added to each table."""
    of_dataset: dict[Dataset, list[NumberedRows]] = defaultdict(list)
    for rows in (each for each in numbered if each.delivery.dataset.has_own_table):
        of_dataset[rows.delivery.dataset].append(rows)
    added = {}
    for dataset, sent in of_dataset.items():
        lacking = list(_lacking(connection, tenant_sk, sent, local_ids))
        of_part: dict[Part, list[NumberedRows]] = defaultdict(list)
        for rows in lacking:
            of_part[rows.piece.part].append(rows)
        constants = {"tenant_sk": tenant_sk, LOCAL_ID: int(local_ids)}
        names = [*_PLACE, *dataset.columns, "other", *[LOCAL_ID] * dataset.has_local_ids]
        statement = compose(dataset, "copy {stored} ({names}) from stdin csv", names=listed(names))
        filled = connection.schemas.fill(statement.as_string(connection))
        with connection.cursor().copy(filled.encode()) as copy:
            batches = (batch for each in of_part.values() for batch in _in_columns(each))
            send(copy, (as_csv(batch | constants, names) for batch in batches))
        added[dataset.stored_table] = sum(len(rows.ids) for rows in lacking)
    return added


def _lacking(
    connection: Connection, tenant_sk: int, sent: Sequence[NumberedRows], local_ids: bool
) -> Iterator[NumberedRows]:
    """The new rows, and those that the stream had only with other ids or before it had a table."""
    dataset, numbers = sent[0].delivery.dataset, [each.delivery.load_info_sk for each in sent]
    values = [tenant_sk, list({each.stream_sk for each in sent}), min(filter(None, numbers))]
    restated = {number for (number,) in connection.execute(_RESTATED, values)}
    asked = {each.stream_sk for each in sent if each.delivery.load_info_sk not in restated}
    same_ids = f"({LOCAL_ID} <> {local_ids:d}) is not true" if dataset.has_local_ids else "true"
    query = compose(dataset, _HELD, has_same_ids=sql.SQL(same_ids))
    held: dict[int, Numbers] = defaultdict(lambda: np.zeros(0, np.int32))
    for stream_sk, ids in connection.execute(query, [tenant_sk, list(asked)], binary=True):
        held[stream_sk] = np.frombuffer(ids, ">i4").astype(np.int32)
    for rows in sent:
        lacks = rows.is_new
        if rows.delivery.load_info_sk not in restated:
            lacks = ~np.isin(rows.ids, held[rows.stream_sk])
        held[rows.stream_sk] = np.append(held[rows.stream_sk], rows.ids[lacks])
        if lacks.any():
            yield rows.only(lacks)


def _in_columns(sent: Sequence[NumberedRows]) -> Iterator[dict[str, pa.Array]]:
    """The rows of one file."""
    table, declared = sent[0].piece.table, sent[0].delivery.dataset.columns
    owners, positions, ids = in_file_order(sent)
    offsets = np.array([each.piece.offset for each in sent])
    of_owners = {
        "load_info_sk": pa.array([each.delivery.load_info_sk for each in sent]),
        "study_id": pa.array([each.delivery.study_id for each in sent], pa.string()),
        "stream_sk": pa.array([each.stream_sk for each in sent]),
    }
    for which, cells in table.read_cells(positions):
        others = {name: values for name, values in cells.items() if name not in declared}
        yield {
            **{name: cells[name] for name in declared if name in cells},
            **{name: values.take(owners[which]) for name, values in of_owners.items()},
            **({"other": as_json(others)} if others else {}),
            "row_num": pa.array(table.row_numbers.at(positions[which]) + offsets[owners[which]]),
            "row_id": pa.array(ids[which]),
        }
