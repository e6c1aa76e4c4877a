"""How an operation reaches the warehouse, and keeps out of the way of its runs."""

from collections.abc import Iterator
from contextlib import contextmanager

from trialhouse.dbt.runner import ensure_storage
from trialhouse.errors import TrialhouseError
from trialhouse.postgres.connection import Connection, value_of
from trialhouse.postgres.database import Database
from trialhouse.postgres.storage_format import has_storage, other_warehouses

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
        if not has_storage(connection):
            remedy = "`trialhouse load` or `trialhouse dbt build` makes one."
            raise TrialhouseError(
                f"The database {connection.info.dbname} holds no warehouse. "
                + (other_warehouses(connection) or remedy)
            )
        ensure_storage(database)
        connection.execute(_SETTINGS)
        yield connection


def tenant_key(connection: Connection, tenant: str) -> int:
    """A tenant's key, whether or not it has any data yet."""
    key = int(value_of(connection, "select $staging.tenant_key(%s)", [tenant]))
    others = "select count(*) from $ledger.tenant where tenant_sk = %s and tenant_cd <> %s"
    if value_of(connection, others, [key, tenant]):
        raise TrialhouseError(f"There is no tenant {tenant!r}, and its key is another's.")
    return key
