"""A run with no dbt: the database refreshes the tables, as macros/refresh/ has taught it."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from uuid import uuid4

import psycopg

from trialhouse import __version__
from trialhouse.errors import TrialhouseError
from trialhouse.postgres.connection import Connection, value_of
from trialhouse.postgres.database import Database

THREADS = 4  # As in the profile.

_WAITING_PRIVATE = """
select relation_nm from $staging.model_state
where case
    when turn_num is not null and schema_nm = '$staging'
        then $staging.waiting_work(relation_nm, %s) is not null
end
order by turn_num, relation_nm
"""
_LOCK = """
select $staging.lock_model(relation_nm, upkeep_json -> 'inputs') from $staging.model_state
where relation_nm = %s
"""


class RefreshError(TrialhouseError):
    """No table was changed."""


def begin_run(connection: Connection) -> int:
    """Enter a run in the ledger, and return its load_info_sk."""
    query = "select $ledger.begin_run(%s, 'run', %s)"
    return int(value_of(connection, query, [str(uuid4()), __version__]))


def refresh_private_tables(database: Database, connection: Connection, run: int) -> None:
    """Those that deliveries feed, side by side. Nobody reads them, so each commits by itself."""

    def refresh_alone(name: str) -> None:
        # `refresh` tries again what fails here, and reports it.
        with suppress(psycopg.DatabaseError), database.connect() as own:
            own.execute("set transaction isolation level read committed")
            own.execute(_LOCK, [name])
            own.execute("select $staging.refresh_alone(%s, %s)", [name, run])

    names = [name for (name,) in connection.execute(_WAITING_PRIVATE, [run])]
    if names[1:]:
        with ThreadPoolExecutor(THREADS) as pool:
            list(pool.map(refresh_alone, names))


def refresh(connection: Connection, run: int) -> None:
    """Take all that waits into the tables, and end the run: in one transaction, or the caller's."""
    connection.execute("set default_transaction_isolation = 'read committed'")
    with connection.transaction():
        connection.execute("select $staging.join_runs(alone => true)")
        failure = value_of(connection, "select $staging.refresh(%s)", [run])
        connection.execute("select $ledger.end_run(%s, %s)", [run, failure is not None])
    if failure:
        place = f" at {failure['relation']}" if failure.get("relation") else ""
        raise RefreshError(f"The run failed{place}, and changed no table.\n{failure['message']}")
