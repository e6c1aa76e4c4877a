"""Run the user's own SQL: as one query, or in psql."""

import signal
import subprocess
from dataclasses import dataclass

from psycopg import postgres

from trialhouse.postgres.binaries import find_psql
from trialhouse.postgres.database import Database


@dataclass(frozen=True)
class Result:
    """One statement's result, with each value as PostgreSQL writes it."""

    status: str
    columns: list[str] | None
    rows: list[list[str | None]]
    types: tuple[str, ...]
    """PostgreSQL's short name of each column's type, such as `int8`. Blank for an array."""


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
            types = tuple(_type_name(raw.ftype(column)) for column in range(raw.nfields))
            results.append(Result(cursor.statusmessage or "", columns, rows, types))
            if not cursor.nextset():
                break
        return results


def _type_name(oid: int) -> str:
    known = postgres.types.get(oid)
    return known.name if known and known.oid == oid else ""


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
