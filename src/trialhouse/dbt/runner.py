"""Keep a database's storage and models up to date, with as little of dbt as will do."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from psycopg import errors

from trialhouse.catalogue.project import project_hash
from trialhouse.dbt.launch import run_dbt_quietly
from trialhouse.postgres.connection import Connection, value_of
from trialhouse.postgres.database import Database
from trialhouse.postgres.deployment import adopt_deployment
from trialhouse.postgres.refresh import begin_run, refresh, refresh_private_tables
from trialhouse.postgres.storage_format import has_storage, refuse_newer_storage, refuse_other_roles

_NO_TESTS = ("--exclude-resource-type", "test", "--exclude-resource-type", "unit_test")
_NO_ARTIFACTS = "--no-write-json"

# No model has been redefined since this project's last whole build.
_HAS_DEFINITIONS = """
select $staging.is_defined() and exists (
    select from $ledger.run
    where project_hash = %s and needs_dbt_ind = 0
        and load_info_sk >= (select max(defined_run_sk) from $staging.model_state)
)
"""
_STAMP_RUN = (
    "update $ledger.run set project_hash = %s where invocation_id = %s returning load_info_sk"
)
_STAMP_STORAGE = "update $ledger.storage set project_hash = %s"


def ensure_storage(database: Database) -> None:
    """Create or extend the ledger, landing and live tables, unless they fit this project."""
    with preparing_storage(database):
        pass


@contextmanager
def preparing_storage(database: Database) -> Iterator[None]:
    """`ensure_storage`, while the block does work that needs no storage."""
    current = project_hash()
    with database.connect(autocommit=True) as connection:
        refuse_other_roles(connection)
        refuse_newer_storage(connection)
        adopt_deployment(connection)
        is_ready = _stored_hash(connection) == current
    with ThreadPoolExecutor() as pool:
        preparation = None if is_ready else pool.submit(_prepare_storage, database, current)
        yield
        if preparation:
            preparation.result()


def _prepare_storage(database: Database, current: str) -> None:
    with _in_turn(database) as connection:
        if _stored_hash(connection) != current:
            run_dbt_quietly(database, ["run-operation", "prepare_storage", _NO_ARTIFACTS])
            connection.execute(_STAMP_STORAGE, [current])


def catch_up(database: Database, *, everything: bool = False, full_refresh: bool = False) -> int:
    """Bring the models up to date, and return the run's load_info_sk.

    While the database has this project's definitions, it refreshes the tables with no dbt.
    Otherwise, or with `everything`, dbt builds all, snapshots included. With `full_refresh`, each
    table is also compared whole.
    """
    current = project_hash()
    with _in_turn(database) as connection:
        if not (everything or full_refresh) and _has_definitions(connection, current):
            run = begin_run(connection)
            refresh_private_tables(database, connection, run)
            refresh(connection, run)
            return run
        args = ["build", *_NO_TESTS, *["--full-refresh"] * full_refresh, _NO_ARTIFACTS]
        invocation_id = run_dbt_quietly(database, args)
        connection.execute(_STAMP_STORAGE, [current])
        return int(value_of(connection, _STAMP_RUN, [current, invocation_id]))


@contextmanager
def _in_turn(database: Database) -> Iterator[Connection]:
    """One command runs dbt at a time: two first builds would collide on `create schema`."""
    with database.connect(autocommit=True) as connection:
        refuse_other_roles(connection)
        connection.execute("set statement_timeout = 0; set idle_session_timeout = 0")
        lock = "select pg_advisory_lock(hashtext('trialhouse'), hashtext(%s))"
        connection.execute(lock, [database.schemas.name("command")])
        yield connection


def _stored_hash(connection: Connection) -> str | None:
    """The project that the storage fits. None if a table is lost: dbt then says what to do."""
    if not has_storage(connection):
        return None
    try:
        query = "select project_hash from $ledger.storage"
        row = connection.execute(
            f"{query} where not exists (select $ledger.lost_tables())"
        ).fetchone()
    except (errors.UndefinedFunction, errors.UndefinedTable):  # An earlier format, or damage.
        return None
    return row[0] if row else None


def _has_definitions(connection: Connection, current: str) -> bool:
    if _stored_hash(connection) != current:
        return False
    try:
        return bool(value_of(connection, _HAS_DEFINITIONS, [current]))
    except (errors.InvalidSchemaName, errors.UndefinedFunction, errors.UndefinedTable):
        return False  # What can be recomputed has been dropped.
