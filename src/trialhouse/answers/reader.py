"""One tenant's view of the warehouse, at one instant."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from trialhouse.answers.near_matches import check_tenant
from trialhouse.errors import TrialhouseError
from trialhouse.postgres.connection import Connection, has_table
from trialhouse.postgres.database import Database
from trialhouse.postgres.deployment import adopt_deployment
from trialhouse.postgres.storage_format import other_warehouses, refuse_newer_storage

Row = dict[str, Any]

UNFINISHED = (
    "A build that changes the models has not finished, so the tables may disagree. Wait for it. "
    "If it has stopped, run `trialhouse dbt build`, or ask the warehouse's owner to."
)

_TEXT_COLUMN = re.compile(r"\w+_(?:id|cd|nm|txt|dtc)\b")


def bytewise(order: str) -> str:
    """For an `order by` that is the same in every locale. A column's name tells if it is text."""
    return _TEXT_COLUMN.sub(r'\g<0> collate "C"', order)


@dataclass(frozen=True)
class Answer:
    """Rows, and the names of their columns, which an empty answer has too."""

    columns: list[str]
    rows: list[Row]


@dataclass(frozen=True)
class Reader:
    connection: Connection
    tenant: str

    @cached_property
    def tenant_sk(self) -> int | None:
        """A filter on this reaches the indexes. One on the name reads other tenants' rows too."""
        keys = self.values("select tenant_sk from $atomic.tenant where tenant_cd = %(tenant)s")
        return next(iter(keys), None)

    @cached_property
    def has_datasets(self) -> bool:
        """Whether the tables of whole datasets were built, which depends on the sources in use."""
        return has_table(self.connection, "$atomic.dataset_part")

    def require_datasets(self) -> None:
        if not self.has_datasets:
            raise TrialhouseError(
                "This needs the source sdtm. Add it to trialhouse_sources, and run `dbt build`."
            )

    def ask(self, query: str, **parameters: object) -> Answer:
        """Run a query, in which `%(tenant)s` is the tenant's name, and `%(tenant_sk)s` its key."""
        if "%(tenant_sk)s" in query:
            parameters = {"tenant_sk": self.tenant_sk, **parameters}
        cursor = self.connection.execute(query, {"tenant": self.tenant, **parameters})
        columns = [column.name for column in cursor.description or ()]
        return Answer(columns, [dict(zip(columns, row, strict=True)) for row in cursor])

    def values(self, query: str, **parameters: object) -> list[Any]:
        """The first column of a query's result."""
        answer = self.ask(query, **parameters)
        return [row[answer.columns[0]] for row in answer.rows]

    def readable(self, table: str) -> str:
        """A query of `schema.table`, with NULL for each column that a blinded role may not name."""
        columns = self.values(
            """
            select case
                when has_column_privilege(attrelid, attnum, 'select') then quote_ident(attname)
                else format('cast(null as %%s) as %%I', cast(atttypid as regtype), attname)
            end
            from pg_attribute
            where attrelid = cast(%(table)s as regclass) and attnum > 0 and not attisdropped
            """,
            table=self.connection.schemas.fill(table),
        )
        return f"select {', '.join(columns)} from {table}"

    def can_read(self, *relations: str) -> bool:
        """Whether these `schema.table` exist and the role may select from them."""
        readable = self.values(
            """
            select count(*) from pg_class inner join pg_namespace on relnamespace = pg_namespace.oid
            where nspname || '.' || relname = any(%(relations)s)
                and has_schema_privilege(relnamespace, 'usage')
                and has_any_column_privilege(pg_class.oid, 'select')
            """,
            relations=[self.connection.schemas.fill(name) for name in relations],
        )
        return readable == [len(relations)]

    def has_function(self, name: str) -> bool:
        """Whether the role can reach `schema.function`. An earlier release may not have made it."""
        found = self.values(
            """
            select 1 from pg_proc inner join pg_namespace on pronamespace = pg_namespace.oid
            where nspname = %(schema)s and proname = %(function)s
                and has_schema_privilege(pronamespace, 'usage')
            """,
            schema=self.connection.schemas.fill(name).partition(".")[0],
            function=name.partition(".")[2],
        )
        return bool(found)


@contextmanager
def read(database: Database, tenant: str) -> Iterator[Reader]:
    """All queries inside see the same rows, even while a run commits."""
    with database.connect() as connection:
        connection.execute("set transaction isolation level repeatable read, read only")
        # PostgreSQL would spend seconds compiling these long queries, to save milliseconds.
        connection.execute("set local jit = off")
        reader = Reader(connection, tenant)
        if reader.can_read("$ledger.storage"):
            refuse_newer_storage(connection)
            adopt_deployment(connection)
        yield reader


@contextmanager
def read_reporting(database: Database, tenant: str) -> Iterator[Reader]:
    """As `read`, of a warehouse that has been built and knows the tenant."""
    with read(database, tenant) as reader:
        _check_reporting(reader)
        yield reader


def is_unfinished(reader: Reader) -> bool:
    """Whether a build with new definitions has changed some tables, and not yet the others."""
    function = "$reporting._is_unfinished"
    return reader.has_function(function) and reader.values(f"select {function}()") == [True]


def _check_reporting(reader: Reader) -> None:
    if not reader.can_read("$reporting.finding", "$reporting.study_identity", "$atomic.tenant"):
        raise TrialhouseError(
            other_warehouses(reader.connection)
            or "The reporting views are missing, or closed to this role. Load something with "
            "`trialhouse load`, run `trialhouse dbt build`, or ask the owner for access."
        )
    if is_unfinished(reader):
        raise TrialhouseError(UNFINISHED)
    if reader.tenant_sk is None:
        check_tenant(reader.tenant, reader.values("select tenant_cd from $atomic.tenant"))
