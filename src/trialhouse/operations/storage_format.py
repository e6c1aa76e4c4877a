"""Keeps a release away from a database that a newer one has migrated."""

from trialhouse.database import Connection
from trialhouse.entities import read_variables
from trialhouse.errors import TrialhouseError


def refuse_newer_storage(connection: Connection) -> None:
    """The same check as the macro of that name, for what works without dbt."""
    if not connection.execute("select to_regclass('ledger.storage')").fetchall()[0][0]:
        return
    query = "select coalesce(max(format_version), 0) from ledger.storage"
    stored, known = connection.execute(query).fetchall()[0][0], read_variables()["storage_format"]
    if stored > known:
        raise TrialhouseError(
            f"This database has storage format {stored}, which is newer than this release knows "
            f"({known}). Upgrade trialhouse. Nothing was changed."
        )
