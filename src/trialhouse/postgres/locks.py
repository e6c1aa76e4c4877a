"""The project's advisory locks, as the macros number them, and the queue that they guard."""

import hashlib

from trialhouse.postgres.connection import Connection

_LOCK_CLASS = 1953655144  # As in the macro `lock_id`.

# The queue is written in the caller's transaction, so that any later run does the work.
_RECOMPUTE_ALL = """
delete from $staging.changed_key;
insert into $staging.changed_key (reader_nm, watched_nm, tenant_sk)
select relation_nm, 'erasure', 0 from $staging.model_state where jsonb_array_length(column_nms) > 0
"""


def hold_lock(connection: Connection, name: str, *, shared: bool = False) -> None:
    """Take one of the project's locks until the connection closes.

    Each model and snapshot shares the lock `runs`. While it is held alone, none is running.
    """
    function = "pg_advisory_lock_shared" if shared else "pg_advisory_lock"
    connection.execute(f"select {function}({_warehouse(connection)}, {_lock_number(name)})")


def _warehouse(connection: Connection) -> int:
    prefix = connection.schemas.prefix
    return _LOCK_CLASS - (_lock_number(prefix) if prefix else 0)


def _lock_number(name: str) -> int:
    return int(hashlib.md5(name.encode(), usedforsecurity=False).hexdigest()[:7], 16)


def recompute_all(connection: Connection) -> None:
    """Have the next run compare every table whole. The caller holds the lock `runs`."""
    connection.execute(_RECOMPUTE_ALL)
