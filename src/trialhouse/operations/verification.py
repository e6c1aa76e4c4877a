"""Recompute every table aside, and compare it with the warehouse's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from psycopg import sql

from trialhouse.catalogue.entities import read_seed_names
from trialhouse.catalogue.schemas import MODEL_SCHEMAS, Schemas
from trialhouse.errors import TrialhouseError
from trialhouse.operations.session import open_warehouse
from trialhouse.operations.side_build import (
    VERIFY,
    build_aside,
    drop_aside,
    drop_later_tenants,
)
from trialhouse.postgres.connection import Connection, has_table, value_of
from trialhouse.postgres.database import Database
from trialhouse.postgres.locks import hold_lock

_TABLES = """
select
    home, relname,
    array(
        select attname from pg_attribute
        where attrelid = pg_class.oid and attnum > 0 order by attnum
    ),
    array(
        select attname from pg_attribute
        where attrelid = to_regclass(%(prefix)s || home || '.' || quote_ident(relname))
            and attnum > 0
    )
from unnest(cast(%(schemas)s as text[])) as home
inner join pg_class on relnamespace = to_regnamespace(%(side)s || home) and relkind = 'r'
where home <> 'staging' or relname not in ('made_object', 'model_state', 'changed_key')
    and relname <> all(%(seeds)s)
order by home = 'staging', home, relname
"""

# Unlike EXCEPT, grouping leaves the rows on a cluster's workers.
_DIFFERENT_ROWS = """
with unequal as materialized (
    select {names}, sum(side) as surplus
    from (
        select {columns}, 1 as side from {held} where {condition}
        union all
        select {columns}, -1 from {due} where {condition}
    ) as sides
    group by {names}
    having sum(side) <> 0
)

select
    count(*) over (),
    case when surplus > 0 then 'extra' else 'missing' end as verdict,
    json_strip_nulls(to_json(fields))
from unequal, lateral (select {names}) as fields, generate_series(1, abs(surplus))
order by fields, verdict
limit %(limit)s
"""

# Which load is behind a row depends on the order of arrival. That it names a load does not.
_UNLESS_A_LOAD = """
case when {column} not in (
    select load_info_sk from $landing.delivery where (withdrawn_num <= %(horizon)s) is not true
    union all
    select load_info_sk from $ledger.run
) then {column} end as {column}
"""

# A run that selected other models has no row yet.
_RUNS_ON_RECORD = """
kind_cd <> 'run' or load_info_sk <= (
    select absorbed_sk from $staging.model_state where relation_nm = '$atomic.load_info'
)
"""

# Snapshots that a later run took have not reached the tables either.
_KNOWN_AT = """
select coalesce(
    min(finished_ts) filter (where number = %(horizon)s),
    min(started_ts) filter (where number > %(horizon)s)
)
from $ledger.run, coalesce(horizon_num, load_info_sk) as number
"""
_AHEAD = """
select array(select relation_nm from $staging.model_state where absorbed_sk > %(horizon)s)
"""
_WAITING = "select count(*) from $landing.delivery_status where latest_num > %(horizon)s"
_LAGGING = "select cardinality($staging.waiting_tables(%(horizon)s))"


@dataclass(frozen=True)
class Difference:
    """A table that is not as it should be: for its shape, or for `row_qty` of its rows."""

    table: str
    problem: str
    row_qty: int = 0
    examples: Sequence[tuple[str, dict[str, Any]]] = ()


@dataclass(frozen=True)
class Verification:
    table_qty: int
    differences: list[Difference]
    waiting_qty: int
    """Deliveries that landed or were withdrawn after the last run. Both sides leave them out."""
    lagging_qty: int
    """Tables that a killed or partial run left with work to do."""
    ahead_qty: int
    """Tables that such a run took further than the others. They are not compared."""


def verify(database: Database, *, example_qty: int = 10) -> Verification:
    """Compare as of the last refresh. Other runs wait meanwhile; loads can land."""
    with open_warehouse(database) as connection:
        hold_lock(connection, "runs")
        horizon = value_of(connection, "select $staging.watermark()")
        if not horizon:
            raise TrialhouseError("No run has built the models. Run `trialhouse rebuild` first.")
        values = {"horizon": horizon, "limit": example_qty}
        known_at, ahead = (value_of(connection, query, values) for query in (_KNOWN_AT, _AHEAD))
        # With the reporting views, since a table may read one.
        build_aside(database, connection, VERIFY, horizon, known_at=known_at)
        try:
            has_tenants = has_table(connection, "$atomic.tenant")
            drop_later_tenants(connection, VERIFY, keep=["$atomic.tenant"] if has_tenants else [])
            places = {
                "schemas": MODEL_SCHEMAS,
                "prefix": database.schemas.prefix,
                "side": database.schemas.name(VERIFY),
                "seeds": read_seed_names(),
            }
            tables = connection.execute(_TABLES, places).fetchall()
            level = [t for t in tables if database.schemas.name(f"{t[0]}.{t[1]}") not in ahead]
            return Verification(
                len(level),
                list(_differences(connection, level, values)),
                value_of(connection, _WAITING, values),
                value_of(connection, _LAGGING, values),
                len(tables) - len(level),
            )
        finally:
            drop_aside(connection, VERIFY)


def _differences(
    connection: Connection, tables: Sequence[Any], values: dict[str, int]
) -> Iterator[Difference]:
    connection.execute("set work_mem = '256MB'")
    for schema, table, columns, held_columns in tables:
        name = connection.schemas.name(f"{schema}.{table}")
        if not held_columns:
            yield Difference(name, "the table is missing")
        elif lacking := [column for column in columns if column not in held_columns]:
            yield Difference(name, f"it lacks {', '.join(lacking)}")
        else:
            query = _comparison(connection.schemas, schema, table, columns)
            if rows := connection.execute(query, values).fetchall():
                yield Difference(name, "rows differ", rows[0][0], [row[1:] for row in rows])


def _comparison(schemas: Schemas, schema: str, table: str, columns: Sequence[str]) -> sql.Composed:
    is_load_info = (schema, table) == ("atomic", "load_info")
    compared = (
        sql.SQL(
            _UNLESS_A_LOAD if name.endswith("load_info_sk") and not is_load_info else "{column}"
        ).format(column=sql.Identifier(name))
        for name in columns
    )
    return sql.SQL(_DIFFERENT_ROWS).format(
        columns=sql.SQL(", ").join(compared),
        names=sql.SQL(", ").join(map(sql.Identifier, columns)),
        held=sql.Identifier(schemas.name(schema), table),
        due=sql.Identifier(schemas.name(VERIFY + schema), table),
        condition=sql.SQL(_RUNS_ON_RECORD if is_load_info else "true"),
    )
