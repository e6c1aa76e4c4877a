"""A run with no dbt: the database refreshes the tables, as macros/refresh/ has taught it."""

from uuid import uuid4

from trialhouse import __version__
from trialhouse.errors import TrialhouseError
from trialhouse.postgres.connection import Connection, value_of


class RefreshError(TrialhouseError):
    """No table was changed."""


def begin_run(connection: Connection) -> int:
    """Enter a run in the ledger, and return its load_info_sk."""
    query = "select $ledger.begin_run(%s, 'run', %s)"
    return int(value_of(connection, query, [str(uuid4()), __version__]))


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
