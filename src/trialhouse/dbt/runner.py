"""Keep a database's storage and models up to date, with as little of dbt as will do."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

from psycopg import errors

from trialhouse.catalogue.project import project_hash
from trialhouse.catalogue.sources import (
    LIVE,
    WHOLE_TABLES,
    dbt_selector,
    landing_table,
    source_named,
)
from trialhouse.dbt.launch import QuietRun, run_dbt_quietly
from trialhouse.postgres.connection import Connection
from trialhouse.postgres.database import Database
from trialhouse.postgres.storage_format import has_storage, refuse_newer_storage, refuse_other_roles

_NO_TESTS = ("--exclude-resource-type", "test", "--exclude-resource-type", "unit_test")
_NO_VIEWS = ("--exclude", "config.materialized:lasting_view")
_NO_ARTIFACTS = "--no-write-json"
_NO_CATALOG = "--no-populate-cache"  # Unlike seeds and snapshots, the tables never ask dbt for it.

# The landing tables with a delivery or a withdrawal between two numbers of the ledger.
_CHANGED_TABLES = """
    select distinct landing_table_nm, source_cd from $landing.delivery
    where load_info_sk > %(after)s and load_info_sk < %(before)s
        or withdrawn_num > %(after)s and withdrawn_num < %(before)s
"""
_NO_LIMIT = 2**63 - 1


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
            connection.execute("update $ledger.storage set project_hash = %s", [current])


def catch_up(
    database: Database,
    *,
    everything: bool = False,
    live_tables: Sequence[str] = (),
    full_refresh: bool = False,
    dbt: QuietRun | None = None,
) -> int:
    """Bring the models up to date, and return the run's load_info_sk.

    If the last run left no model behind, only the tables fed by what has landed since are run,
    and the snapshots of `live_tables` with what they feed. Otherwise, or with `everything`, all is
    built. With `full_refresh`, each table is also compared whole. `dbt` is one that stands by.
    """
    dbt = dbt or partial(run_dbt_quietly, database)
    current = project_hash()
    with _in_turn(database) as connection:
        last = None if everything or full_refresh else _last_complete_run(connection, current)
        if last is None:
            run = _run(dbt, connection, ["build", *_NO_TESTS, *["--full-refresh"] * full_refresh])
            complete = True
        else:
            tables = _changed_tables(connection, last, _NO_LIMIT)
            selected = _selectors(tables | {landing_table(LIVE, name) for name in live_tables})
            command = ["build", *_NO_TESTS] if live_tables else ["run", _NO_CATALOG]
            run = _run(dbt, connection, [*command, "--select", *selected, *_NO_VIEWS])
            # While dbt was starting, another loader may have landed or another dbt may have run.
            between = "select from $ledger.run where load_info_sk > %s and load_info_sk < %s"
            complete = (
                _changed_tables(connection, last, run) <= tables
                and not connection.execute(between, [last, run]).rowcount
            )
        if complete:
            stamp = "update $ledger.run set project_hash = %s where load_info_sk = %s"
            connection.execute(stamp, [current, run])
        return run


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


def _last_complete_run(connection: Connection, current: str) -> int | None:
    """The newest run, if it brought every model of this very project up to date."""
    needed = "select to_regclass('$landing.delivery'), to_regclass('$ledger.run')"
    if not has_storage(connection) or not all(connection.execute(needed).fetchall()[0]):
        return None
    newest = connection.execute(
        "select load_info_sk, project_hash from $ledger.run order by load_info_sk desc limit 1"
    ).fetchone()
    return newest[0] if newest and newest[1] == current else None


def _changed_tables(connection: Connection, after: int, before: int) -> set[str]:
    rows = connection.execute(_CHANGED_TABLES, {"after": after, "before": before})
    tables: dict[str, str] = dict(rows.fetchall())
    is_whole = any(source_named(name).kept_whole for name in tables.values())
    return {*tables, *(WHOLE_TABLES if is_whole else ())}


def _selectors(landing_tables: set[str]) -> list[str]:
    of_any_delivery = ["load_info+", "tenant+", "check_delivered_value+"]
    return [*map(dbt_selector, sorted(landing_tables)), *of_any_delivery]


def _run(dbt: QuietRun, connection: Connection, args: Sequence[str]) -> int:
    invocation_id = dbt([*args, _NO_ARTIFACTS])
    find = "select load_info_sk from $ledger.run where invocation_id = %s"
    return int(connection.execute(find, [invocation_id]).fetchall()[0][0])
