"""What the warehouse said at an earlier load time."""

from dataclasses import dataclass
from datetime import datetime

from psycopg import sql

from trialhouse.catalogue.schemas import PUBLIC_SCHEMAS
from trialhouse.errors import TrialhouseError
from trialhouse.operations.session import open_warehouse
from trialhouse.operations.side_build import (
    REPLAY,
    build_aside,
    drop_aside,
    drop_later_tenants,
    side_schemas,
)
from trialhouse.postgres.connection import Connection, value_of
from trialhouse.postgres.database import Database
from trialhouse.postgres.locks import hold_lock

_ENTRIES = """
with entries (number, entered_ts, is_run) as (
    select load_info_sk, loaded_ts, false from $landing.delivery
    union all
    select withdrawn_num, withdrawn_ts, false from $landing.delivery where withdrawn_num is not null
    union all
    select load_info_sk, started_ts, true from $ledger.run
)
"""
_LAST_NUMBER = (
    f"{_ENTRIES} select max(number) filter (where entered_ts <= %s), min(entered_ts) from entries"
)
_NOT_YET_RUN = f"{_ENTRIES} select count(*) from entries where number between %s and %s"
_LAST_RUN = """
select coalesce(horizon_num, load_info_sk), started_ts, product_version from $ledger.run
where load_info_sk <= %s and command_cd in ('build', 'run')
order by load_info_sk desc
limit 1
"""


@dataclass(frozen=True)
class Replay:
    delivery_qty: int
    last_run_ts: datetime | None
    product_version: str | None
    """Of the last run by then."""
    unabsorbed_qty: int
    """Deliveries and withdrawals that came after that run. The replay includes them."""


def replay(database: Database, known_at: datetime) -> Replay:
    """Build the `replay_` schemas from all that had landed by `known_at` (UTC)."""
    with open_warehouse(database) as connection:
        hold_lock(connection, REPLAY)
        hold_lock(connection, "runs", shared=True)  # An erasure waits; loads and runs do not.
        number = _last_number(connection, known_at)
        build_aside(database, connection, REPLAY, number, known_at=known_at)
        with connection.transaction():
            drop_later_tenants(connection, REPLAY)
            # The ledger has only today's problems of the live tables.
            findings = connection.schemas.name(f"{REPLAY}audit.finding")
            connection.execute(f"delete from {findings} where load_info_sk is null")
            label = sql.Literal(f"The warehouse as known at {known_at} UTC.")
            for schema in map(sql.Identifier, side_schemas(connection, REPLAY, PUBLIC_SCHEMAS)):
                connection.execute(sql.SQL("comment on schema {} is {}").format(schema, label))
        return _describe(connection, number)


def drop_replay(database: Database) -> None:
    with open_warehouse(database) as connection:
        hold_lock(connection, REPLAY)
        drop_aside(connection, REPLAY)


def _last_number(connection: Connection, known_at: datetime) -> int:
    with connection.transaction():
        connection.execute("select $ledger.lock()")  # A load that is under way may lie before it.
        number, first_ts = connection.execute(_LAST_NUMBER, [known_at]).fetchall()[0]
    if number is None:
        remedy = f" Its first load or run was at {first_ts.isoformat()} UTC." if first_ts else ""
        raise TrialhouseError(
            f"The warehouse knew nothing at {known_at.isoformat()} UTC. --known-at is a load "
            f"time, not an as-of time.{remedy}"
        )
    return int(number)


def _describe(connection: Connection, number: int) -> Replay:
    run, started, version = connection.execute(_LAST_RUN, [number]).fetchone() or (0, None, None)
    loads = connection.schemas.name(f"{REPLAY}atomic.load_info")
    in_force = f"select count(*) from {loads} where status_cd = 'in force'"
    unabsorbed = value_of(connection, f"{_NOT_YET_RUN} and not is_run", [run, number])
    return Replay(value_of(connection, in_force), started, version, unabsorbed)
