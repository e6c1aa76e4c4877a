"""Keep a database's storage and models up to date, with as little of dbt as will do."""

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from psycopg import errors

from trialhouse.catalogue.deployment import Deployment
from trialhouse.catalogue.project import PACKAGE, host_name, project_hash
from trialhouse.dbt.hosts import (
    check_project,
    is_of_this_release,
    refuse_other_release,
    with_variables,
)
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
# A host's builds leave no hash, so its models are counted.
_HAS_HOSTS_DEFINITIONS = """
select $staging.is_defined() and cast(%s as text[]) <@ array(
    select relation_nm from $staging.model_state
    where definition_hash <> '' and to_regclass(relation_nm) is not null
) and exists (
    select from $ledger.run
    where needs_dbt_ind = 0
        and load_info_sk = (select max(defined_run_sk) from $staging.model_state)
)
"""
_FITS_HOST = "select not exists (select $ledger.lost_tables())"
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
        deployment = adopt_deployment(connection)
        is_ready = _has_storage_for(connection, deployment, current)
    if not is_ready and (deployment.is_hosted or host_name()):
        # Only a build records a host's catalogue, which the block may need.
        catch_up(database)
        is_ready = True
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


def catch_up(
    database: Database,
    *,
    everything: bool = False,
    full_refresh: bool = False,
    variables: Mapping[str, Any] | None = None,
) -> int:
    """Bring the models up to date, and return the run's load_info_sk.

    While the database has this project's definitions, or a host's, it refreshes the tables with no
    dbt. Otherwise, or with `everything`, dbt builds all, snapshots included. With `full_refresh`,
    each table is also compared whole. `variables` are deployed, and later builds keep them.
    """
    current = project_hash()
    with _in_turn(database) as connection:
        deployment = adopt_deployment(connection)
        is_asked = everything or full_refresh or variables
        if not is_asked and _has_definitions(connection, deployment, current):
            run = begin_run(connection)
            refresh_private_tables(database, connection, run)
            refresh(connection, run)
            return run
        check_project(deployment, "" if is_asked else _why_dbt(deployment))
        args = ["build", *_NO_TESTS, *["--full-refresh"] * full_refresh, _NO_ARTIFACTS]
        if deployment.is_hosted:
            # A full refresh would empty the host's incremental models, which may hold a log.
            args += ["--select", f"{'' if full_refresh else '+'}package:{PACKAGE}"]
        invocation_id = run_dbt_quietly(database, with_variables(args, variables or {}))
        if (deployment := adopt_deployment(connection)).is_hosted:
            refuse_other_release(deployment)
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


def _has_storage_for(connection: Connection, deployment: Deployment, current: str) -> bool:
    if deployment.is_hosted:
        return is_of_this_release(deployment) and _holds(connection, _FITS_HOST)
    return _stored_hash(connection) == current


def _has_definitions(connection: Connection, deployment: Deployment, current: str) -> bool:
    if not _has_storage_for(connection, deployment, current):
        return False
    if deployment.is_hosted:
        return _holds(connection, _HAS_HOSTS_DEFINITIONS, list(deployment.tables))
    return _holds(connection, _HAS_DEFINITIONS, current)


def _why_dbt(deployment: Deployment) -> str:
    if not is_of_this_release(deployment):
        return f"It has trialhouse {deployment.version or '0.1.0'}, and needs an upgrade. "
    return "Its build is unfinished, a table is gone, or it has a model that only dbt can run. "


def _holds(connection: Connection, query: str, *values: object) -> bool:
    try:
        return bool(value_of(connection, query, values))
    except (errors.InvalidSchemaName, errors.UndefinedFunction, errors.UndefinedTable):
        return False  # What can be recomputed has been dropped.
