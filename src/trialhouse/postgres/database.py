"""The warehouse's database: the one in TRIALHOUSE_DATABASE_URL, else the private server's."""

import logging
import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import psycopg
from psycopg import pq, sql
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from trialhouse.catalogue.project import home_dir, private_dir
from trialhouse.catalogue.schemas import PREFIX_VARIABLE, Schemas
from trialhouse.errors import TrialhouseError
from trialhouse.postgres.binaries import OLDEST_MAJOR
from trialhouse.postgres.connection import Connection, NamingCursor, NearestDate, NearestTimestamp
from trialhouse.postgres.server import PrivateServer

URL_VARIABLE = "TRIALHOUSE_DATABASE_URL"
NAME_VARIABLE = "TRIALHOUSE_DATABASE"
_DATABASE = "select from pg_database where datname = %s"

# Each of libpq's parameters, and the environment variable that stands for it, if one does.
_VARIABLES = {
    option.keyword.decode(): option.envvar.decode() if option.envvar else None
    for option in pq.Conninfo.parse(b"")
}


@dataclass(frozen=True)
class Database:
    """A database, by libpq's connection parameters."""

    parameters: Mapping[str, str] = field(repr=False)  # They may hold a password.
    home: Path = field(default_factory=home_dir)
    schemas: Schemas = field(default_factory=Schemas.configured)

    @classmethod
    def from_url(cls, url: str, home: Path | None = None) -> "Database":
        """From a `postgresql://` URL or a `key=value` string."""
        try:
            parameters = {name: str(value) for name, value in conninfo_to_dict(url).items()}
        except (psycopg.Error, UnicodeError):
            parameters = {}  # libpq's own message quotes the URL, password and all.
        # With a bare @ or / in the password, libpq takes a piece of it for one of these.
        hosts = parameters.get("host", "").split(",")
        misread = (
            any("@" in host[1:] and not host.startswith("/") for host in hosts)
            or parameters.get("port", "").strip("0123456789,")
            or ("://" in url and "@" in url.partition("?")[0].partition("://")[2].partition("/")[2])
        )
        if misread or not parameters:
            raise TrialhouseError(
                f"{URL_VARIABLE} is not a PostgreSQL URL. Write it as "
                "postgresql://user:password@host:5432/database, with any @, / or % in the "
                "password as %40, %2F or %25."
            )
        return cls(parameters, home or home_dir())

    def connect(self, *, autocommit: bool = False) -> Connection:
        """A new connection, in UTC and UTF-8 whatever the server's defaults."""
        connection = Connection.connect(
            make_conninfo(**self.parameters),
            autocommit=True,
            cursor_factory=NamingCursor,
            client_encoding="UTF8",
        )
        connection.schemas = self.schemas
        connection.adapters.register_loader("date", NearestDate)
        connection.adapters.register_loader("timestamp", NearestTimestamp)
        if connection.info.server_version < OLDEST_MAJOR * 10_000:
            version = connection.info.parameter_status("server_version")
            connection.close()
            raise TrialhouseError(
                f"The server is PostgreSQL {version}. Use version {OLDEST_MAJOR} or newer."
            )
        connection.execute("set timezone = 'UTC'; set datestyle = 'ISO'")
        connection.autocommit = autocommit
        return connection

    def environment(self) -> dict[str, str]:
        """The PG* variables that lead dbt and psql to this database."""
        parameters = dict(self.parameters)
        spelled_out = {"host", "port", "user", "dbname"} <= parameters.keys()
        if not spelled_out or "," in parameters["port"] or "service" in parameters:
            # dbt's profile has defaults of its own and takes one port, so say what libpq chose.
            with self.connect() as connection:
                info = connection.info
                parameters |= {"host": info.host, "port": str(info.port)}
                parameters |= {"user": info.user, "dbname": info.dbname}
                parameters["sslmode"] = info.get_parameters().get("sslmode", "prefer")
        return {
            variable: value
            for name, value in parameters.items()
            if (variable := _VARIABLES.get(name))
        }

    @contextmanager
    def client_environment(self) -> Iterator[dict[str, str]]:
        """The whole environment for a client program that runs inside the `with` block.

        Parameters that have no variable, such as `keepalives_idle` and `sslpassword`, go through a
        service file that only the owner can read.
        """
        variables = os.environ | self.environment()
        if variables.get(PREFIX_VARIABLE, "") != self.schemas.prefix:
            variables[PREFIX_VARIABLE] = self.schemas.prefix
        rest = [f"{k}={v}\n" for k, v in self.parameters.items() if not _VARIABLES.get(k)]
        if not rest:
            yield variables
            return
        if "PGSERVICE" in variables:
            raise TrialhouseError(
                f"{URL_VARIABLE} has a service and `{rest[0].partition('=')[0]}`, which dbt and "
                "psql cannot be given together. Move that parameter into the service file."
            )
        with tempfile.NamedTemporaryFile("w", prefix="trialhouse-", suffix=".conf") as file:
            file.writelines(["[trialhouse]\n", *rest])
            file.flush()
            yield variables | {"PGSERVICEFILE": file.name, "PGSERVICE": "trialhouse"}


def private_server() -> PrivateServer:
    """The server under TRIALHOUSE_HOME, whether or not it is running."""
    return PrivateServer(home_dir() / "postgres")


def open_database() -> Database:
    """The database that the environment names. The private server is started if need be."""
    if url := os.environ.get(URL_VARIABLE):
        return Database.from_url(url)
    return open_private_database()


def open_private_database(name: str | None = None, *, afresh: bool = False) -> Database:
    """A database of the private server, created if it is missing, or emptied if `afresh`."""
    name = name or os.environ.get(NAME_VARIABLE) or "trialhouse"
    # Variables meant for another server, such as PGHOSTADDR, would lead libpq away from this one.
    for variable in filter(None, _VARIABLES.values()):
        os.environ.pop(variable, None)
    private_dir(home_dir())
    server = private_server()
    server.start()
    with Database(server.parameters("postgres")).connect(autocommit=True) as connection:
        connection.execute("select pg_advisory_lock(0)")
        identifier = sql.Identifier(name)
        is_new = not connection.execute(_DATABASE, [name]).rowcount
        if afresh:
            connection.execute(sql.SQL("drop database if exists {} (force)").format(identifier))
        if is_new or afresh:
            # With wal_level = minimal the default strategy logs none of the pages that it copies,
            # and a crash before the next checkpoint would leave some of them blank.
            create = sql.SQL("create database {} strategy file_copy")
            connection.execute(create.format(identifier))
    if is_new:
        logging.getLogger(__name__).warning(
            "Made a new, empty warehouse: the database %s in %s", name, home_dir()
        )
    return Database(server.parameters(name))
