"""How an operation reaches the warehouse, and keeps out of the way of its runs."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from trialhouse.database import Connection, Database
from trialhouse.dbt_runner import ensure_storage
from trialhouse.errors import TrialhouseError

PUBLIC_SCHEMAS = ["atomic", "dimensional", "audit", "reporting"]
INPUT_SCHEMAS = ["landing", "live", "snapshots"]

_LOCK_CLASS = 1953655144  # As in the macro `lock_id`.

# Read committed, so that a statement sees what was done while the one before it waited for a lock.
_SETTINGS = """
set default_transaction_isolation = 'read committed';
set statement_timeout = 0;
set idle_session_timeout = 0;
set jit = off
"""


@contextmanager
def open_warehouse(database: Database) -> Iterator[Connection]:
    """An autocommitting connection to a warehouse that exists, and whose storage fits."""
    with database.connect(autocommit=True) as connection:
        if not value_of(connection, "select to_regclass('ledger.storage')"):
            raise TrialhouseError(
                f"The database {connection.info.dbname} holds no warehouse. "
                "`trialhouse load` or `trialhouse dbt build` makes one."
            )
        ensure_storage(database)
        connection.execute(_SETTINGS)
        yield connection


def hold_lock(connection: Connection, name: str, *, shared: bool = False) -> None:
    """Take one of the project's locks until the connection closes.

    Each model and snapshot shares the lock `runs`. While it is held alone, none is running.
    """
    number = int(hashlib.md5(name.encode(), usedforsecurity=False).hexdigest()[:7], 16)
    function = "pg_advisory_lock_shared" if shared else "pg_advisory_lock"
    connection.execute(f"select {function}({_LOCK_CLASS}, {number})")


def value_of(connection: Connection, query: Any, params: Any = None) -> Any:
    """The first column of the one row that a query returns."""
    return connection.execute(query, params).fetchall()[0][0]


def tenant_key(connection: Connection, tenant: str) -> int:
    """A tenant's key, whether or not it has any data yet."""
    key = int(value_of(connection, "select staging.tenant_key(%s)", [tenant]))
    others = "select count(*) from ledger.tenant where tenant_sk = %s and tenant_cd <> %s"
    if value_of(connection, others, [key, tenant]):
        raise TrialhouseError(f"There is no tenant {tenant!r}, and its key is another's.")
    return key
