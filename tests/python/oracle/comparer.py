"""Read a warehouse in the model's terms, and say where the two differ."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

from psycopg.rows import dict_row

from oracle.datasets import cells_of, dataset_rows
from oracle.entities import ENTITIES, THINGS
from oracle.events import Delivery, Event, Snapshot, Withdrawal
from oracle.tables import Record, Tables
from trialhouse.postgres.connection import Connection

TABLES = [f"atomic.{thing.thing}" for thing in THINGS] + [
    table
    for entity in ENTITIES.values()
    for table in (entity.history_table, entity.dimensional_table)
    if table
]
_VERSION = """
    study_observation_sk, study_subject_sk, study_id, dataset_nm, subject_id, valid_from_ts,
    valid_to_ts, current_ind, source_code_sk, tenant_sk
"""
# The tables of whole datasets, and those of their columns that the model knows.
DATASET_TABLES = {
    "atomic.study_observation": f"{_VERSION}, load_info_sk",
    "atomic.observed_subject": (
        "study_subject_sk, valid_from_ts, valid_to_ts, load_info_sk, tenant_sk, blinded_ind"
    ),
    "dimensional.study_observation_dimension": "*",
    "dimensional.study_observation_fact": (
        f"{_VERSION}, study_observation_dk, study_dk, study_subject_dk"
    ),
}
_CELLS = """(
    select
        tenant_sk, study_observation_sk, held.study_id, valid_from_ts, variable_nms,
        string_to_array(coalesce(blinded.cell_txt, held.cell_txt), separator_txt) as texts
    from atomic.study_observation as held
    inner join atomic.dataset_layout using (layout_sk, tenant_sk)
    left join atomic.study_observation_blinded as blinded
        using (study_observation_sk, valid_from_ts, tenant_sk)
) as versions order by valid_from_ts
"""
_DATASET_ROWS = """
select
    tenant_cd, study_id, dataset_nm, value_json,
    substring(file_nm from '(?:split/)?[^/]*$'), row_num
from {schema}.dataset_row(%s)
"""


def fetch(connection: Connection, table: str) -> list[Record]:
    return connection.cursor(row_factory=dict_row).execute(f"select * from {table}").fetchall()


def read_tables(connection: Connection) -> Tables:
    """Every anchor, history, dimension and bridge, with natural keys in place of hashes.

    A key that dangles stays a number, and so differs from anything that the model says. Load-info
    keys are left out, unless they name something that cannot be behind the row.
    """
    stored = {table: fetch(connection, table) for table in TABLES}
    for table, columns in DATASET_TABLES.items():
        stored[table] = fetch(connection, f"(select {columns} from {table}) as known")
    tenants = {row["tenant_sk"]: row["tenant_cd"] for row in fetch(connection, "atomic.tenant")}
    loads = {row["load_info_sk"]: row for row in fetch(connection, "atomic.load_info")}
    meanings = _meanings(stored, fetch(connection, "atomic.code"))
    meanings |= _dataset_meanings(stored, fetch(connection, _CELLS))
    tables: Tables = defaultdict(lambda: defaultdict(list))
    for table, rows in stored.items():
        for row in rows:
            tenant = tenants.get(row["tenant_sk"], str(row["tenant_sk"]))
            tables[tenant][table].append(_decoded(row, meanings, loads))
    return tables


def _meanings(stored: dict[str, list[Record]], codes: list[Record]) -> dict[tuple, Any]:
    """What each hash stands for, by tenant, column and value."""
    meanings = {(None, f"{c['domain_cd']}_code_sk", c["code_sk"]): c["cd"] for c in codes}
    for thing in THINGS:
        sk, dk = f"{thing.thing}_sk", f"{thing.thing}_dk"
        for row in stored[f"atomic.{thing.thing}"]:
            meanings[row["tenant_sk"], sk, row[sk]] = tuple(row[column] for column in thing.key)
        for row in stored.get(thing.dimensional_table, []):
            key = tuple(row[column] for column in thing.key)
            meanings[row["tenant_sk"], dk, row[dk]] = (key, row["valid_from_ts"])
    return meanings


def _dataset_meanings(stored: dict[str, list[Record]], versions: list[Record]) -> dict[tuple, Any]:
    meanings = {}
    for row in versions:
        key = row["tenant_sk"], "study_observation_sk", row["study_observation_sk"]
        cells = cells_of(dict(zip(row["variable_nms"], row["texts"], strict=True)))
        meanings[key] = (*meanings.get(key, [row["study_id"]]), (row["valid_from_ts"], cells))
    for row in map(dict, stored["dimensional.study_observation_dimension"]):
        key = row.pop("tenant_sk"), "study_observation_dk", row.pop("study_observation_dk")
        meanings[key] = tuple(sorted(row.items()))
    return meanings


def _decoded(row: Record, meanings: dict[tuple, Any], loads: dict[int, Record]) -> Record:
    decoded = {}
    for column, value in row.items():
        if column.endswith("load_info_sk"):
            if not _could_be_behind(row, column, loads.get(value)):
                decoded[column] = value
        elif column != "tenant_sk":
            tenant = None if column.endswith("_code_sk") else row["tenant_sk"]
            role_free = re.sub("^(parent|child|related)_", "", column)
            decoded[column] = meanings.get((tenant, role_free, value), value)
    return decoded


def _could_be_behind(row: Record, column: str, load: Record | None) -> bool:
    if load is None or load["kind_cd"] == "run":
        return load is not None
    if column == "dwm_load_info_sk" or load["tenant_sk"] != row["tenant_sk"]:
        return False
    # A version that a replacement restates is not rewritten, and so may name a replaced delivery.
    return load["status_cd"] != "withdrawn"


def differences(expected: Tables, actual: Tables) -> list[str]:
    """A line for each row that only one side has. Empty if the warehouse is right."""
    lines = []
    for tenant in sorted(expected.keys() | actual.keys()):
        for table in [*TABLES, *DATASET_TABLES]:
            model, warehouse = (
                Counter(tuple(sorted(row.items())) for row in side.get(tenant, {}).get(table, []))
                for side in (expected, actual)
            )
            for verb, rows in (("lacks", model - warehouse), ("has extra", warehouse - model)):
                lines += sorted(f"{tenant}: {table} {verb} {_shown(row)}" for row in rows)
    return lines


def dataset_differences(
    connection: Connection, events: Sequence[Event], schema: str = "reporting"
) -> list[str]:
    """The same for `dataset_row`, at and just before each time that a dataset was sent for."""
    by_tenant = defaultdict(list)
    for event in events:
        if isinstance(event, Delivery | Withdrawal):
            by_tenant[event.tenant].append(event)
    sent = {event.as_of for event in events if isinstance(event, Delivery) and event.is_sdtm}
    lines = []
    for time in sorted(sent | {time - timedelta(microseconds=1) for time in sent}):
        model = Counter(
            (tenant, *row) for tenant, own in by_tenant.items() for row in dataset_rows(own, time)
        )
        warehouse = Counter(
            (*row[:3], tuple(sorted(row[3].items())), *row[4:])
            for row in connection.execute(_DATASET_ROWS.format(schema=schema), [time])
        )
        for verb, rows in (("lacks", model - warehouse), ("has extra", warehouse - model)):
            lines += [f"{row[0]}: dataset_row at {time} {verb} {row[1:]}" for row in rows]
    return lines


def _shown(row: tuple[tuple[str, Any], ...]) -> str:
    return " ".join(f"{column}={value}" for column, value in row if value is not None)


def observe_snapshot(
    connection: Connection, started: datetime, *, allow_shrink: bool = False
) -> Snapshot:
    """The first look of the runs that began at `started` (UTC) and have just ended.

    Only its time comes from the warehouse, and only if it lies within the run by this process's
    clock. A time in another zone is not found, so the rows that it dates will differ.
    """
    ended = datetime.now(UTC).replace(tzinfo=None)
    query = "select min(looked_ts) from ledger.run where looked_ts between %s and %s"
    (found,) = connection.execute(query, [started, ended]).fetchone()
    return Snapshot(found or ended, allow_shrink)
