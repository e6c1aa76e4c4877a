"""Run the user's own SQL: as one query, or in psql."""

import signal
import subprocess
from dataclasses import dataclass

from trialhouse.postgres.binaries import find_psql
from trialhouse.postgres.database import Database


@dataclass(frozen=True)
class Result:
    """One statement's result, with each value as PostgreSQL writes it."""

    status: str
    columns: list[str] | None
    rows: list[list[str | None]]


def run_query(database: Database, query: str) -> list[Result]:
    """Run one or more statements as one transaction, unless they say otherwise."""
    with database.connect(autocommit=True) as connection:
        cursor = connection.execute(query.encode(errors="surrogateescape"))
        results = []
        while raw := cursor.pgresult:
            columns = None if cursor.description is None else [c.name for c in cursor.description]
            rows = [
                [_text(raw.get_value(row, column)) for column in range(raw.nfields)]
                for row in range(raw.ntuples)
            ]
            results.append(Result(cursor.statusmessage or "", columns, rows))
            if not cursor.nextset():
                break
        return results


def _text(value: bytes | None) -> str | None:
    return None if value is None else bytes(value).decode()


def run_psql(database: Database) -> bool:
    """Hand the terminal, or the script on standard input, to psql. True if all went well."""
    command = [str(find_psql()), "--set=ON_ERROR_STOP=1"]
    # Ctrl-C is psql's way to cancel a query, and must not end this process under it.
    previous = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        with database.client_environment() as variables:
            return subprocess.call(command, env=variables | {"PGTZ": "UTC"}) == 0
    finally:
        signal.signal(signal.SIGINT, previous)
