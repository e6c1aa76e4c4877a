"""A connection that knows which schemas its warehouse is in."""

import selectors
from datetime import date, datetime
from typing import Any, Self

import psycopg
from psycopg import sql
from psycopg.abc import Buffer
from psycopg.adapt import Loader

from trialhouse.catalogue.schemas import Schemas

Row = tuple[Any, ...]


class Connection(psycopg.Connection[Row]):
    """In its queries, `$ledger`, `$atomic` and the like become the schemas' real names.

    Parameters, literals, identifiers and queries given as bytes are sent as they are.
    """

    schemas = Schemas()


class NamingCursor(psycopg.Cursor[Row]):
    def execute(self, query: Any, params: Any = None, **options: Any) -> Self:
        assert isinstance(self.connection, Connection)
        return super().execute(_named(query, self.connection.schemas), params, **options)


def _named(query: Any, schemas: Schemas) -> Any:
    if isinstance(query, str):
        return schemas.fill(query)
    if isinstance(query, sql.SQL):
        return sql.SQL(schemas.fill(query.as_string()))
    if isinstance(query, sql.Composed):
        return sql.Composed([_named(piece, schemas) for piece in query])
    return query


class NearestDate(Loader):
    """PostgreSQL's calendar is longer than Python's. What lies beyond is read as the nearer end."""

    kind: type[date] = date

    def load(self, data: Buffer) -> date:
        text = str(data, "ascii")
        try:
            return self.kind.fromisoformat(text)
        except ValueError:
            return self.kind.min if text == "-infinity" or text.endswith("BC") else self.kind.max


class NearestTimestamp(NearestDate):
    kind = datetime


def write_through(copy: psycopg.Copy, data: bytes | str) -> None:
    """`copy.write`, and wait until it is sent. libpq would hold all that the server lags behind."""
    copy.write(data)
    server = copy.connection.pgconn
    with selectors.DefaultSelector() as selector:
        selector.register(server.socket, selectors.EVENT_READ | selectors.EVENT_WRITE)
        while server.flush():
            if any(events & selectors.EVENT_READ for _, events in selector.select()):
                server.consume_input()


def value_of(connection: Connection, query: Any, params: Any = None) -> Any:
    """The first column of the one row that a query returns."""
    return connection.execute(query, params).fetchall()[0][0]


def has_table(connection: Connection, name: str) -> bool:
    """Whether `$schema.table` is there. A source that was never in use has no landing table."""
    return bool(value_of(connection, f"select to_regclass('{name}') is not null"))
