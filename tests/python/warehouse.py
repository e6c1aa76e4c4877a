"""Throwaway warehouses on a private server.

dbt parses the whole project again for every new database name. So all warehouses of a test process
take turns at one name: using one renames its database to that name, and the previous one's away.
That ends the previous one's open connections.
"""

import itertools
import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from trialhouse.postgres.connection import Connection
from trialhouse.postgres.database import Database
from trialhouse.postgres.server import PORT, PrivateServer

OWNER = "warehouse_owner"
NAME = "warehouse"

_ROWS_READ = """
select seq_tup_read + idx_tup_fetch from pg_stat_user_tables where relid = cast(%s as regclass)
"""
_OTHER_SESSIONS = """
select count(*) from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()
"""


def clean_environment() -> dict[str, str]:
    """This process's variables, less those that could lead a test to the developer's database."""
    return {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PG", "DBT_", "TRIALHOUSE_DATABASE", "TRIALHOUSE_HOME"))
    }


def run_command(
    *args: object, env: Mapping[str, str], check: bool = True, **options: Any
) -> subprocess.CompletedProcess[str]:
    """Run `trialhouse` as a process. With `check`, any exit status but 0 fails the test."""
    command = [sys.executable, "-m", "trialhouse", *map(str, args)]
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    result = subprocess.run(command, env=env, capture_output=True, text=True, **options)
    assert not (check and result.returncode), f"{args}\n{result.stdout[-6000:]}\n{result.stderr}"
    return result


class Cluster:
    """A server that is not in UTC, and an owner of databases who is no superuser."""

    def __init__(self, home: Path) -> None:
        self.home = home
        settings = {"fsync": "off", "timezone": "Pacific/Auckland", "shared_buffers": "128MB"}
        self.server = PrivateServer(home / "postgres", settings)
        self._numbers = itertools.count()
        self._in_use: str | None = None

    def start(self) -> None:
        self.server.start()
        self.administer(f"create role {OWNER} login createrole")

    def administer(self, statement: str) -> None:
        """Run a statement as the superuser, outside any warehouse."""
        with Database(self.server.parameters("postgres")).connect(autocommit=True) as connection:
            connection.execute(statement)

    def create(self, template: "Warehouse | None" = None, options: str = "") -> "Warehouse":
        """A new warehouse: empty, or a copy of another. `options` are for `create database`."""
        name = f"parked_{next(self._numbers)}"
        if template and template.parked_name == self._in_use:
            self._park()
        source = template.parked_name if template else "template0"
        # Some tests kill the server, which the default strategy would not survive here.
        options += f" template {source} owner {OWNER} strategy file_copy"
        self.administer(f"create database {name} {options}")
        return Warehouse(self, name)

    def drop(self, warehouse: "Warehouse") -> None:
        if warehouse.parked_name == self._in_use:
            self._park()
        self.administer(f"drop database {warehouse.parked_name} (force)")

    def use(self, warehouse: "Warehouse") -> None:
        if warehouse.parked_name != self._in_use:
            self._park()
            self.administer(f"alter database {warehouse.parked_name} rename to {NAME}")
            self._in_use = warehouse.parked_name

    def _park(self) -> None:
        if self._in_use:
            self.administer(
                f"select pg_terminate_backend(pid) from pg_stat_activity where datname = '{NAME}'"
            )
            self.administer(f"alter database {NAME} rename to {self._in_use}")
            self._in_use = None


class Warehouse:
    """One database, and the ways in which a user reaches it."""

    def __init__(self, cluster: Cluster, parked_name: str) -> None:
        self.cluster = cluster
        self.parked_name = parked_name

    @property
    def url(self) -> str:
        self.cluster.use(self)
        return f"postgresql://{OWNER}@/{NAME}?host={self.cluster.server.socket_dir}&port={PORT}"

    @property
    def database(self) -> Database:
        return Database.from_url(self.url, self.cluster.home)

    @property
    def env(self) -> dict[str, str]:
        """A whole environment, for `trialhouse`, plain dbt or psql."""
        ours = {"TRIALHOUSE_DATABASE_URL": self.url, "TRIALHOUSE_HOME": str(self.cluster.home)}
        return clean_environment() | self.database.environment() | ours

    def cli(
        self, *args: object, check: bool = False, **options: Any
    ) -> subprocess.CompletedProcess[str]:
        """Run `trialhouse ARGS` as a process. Look at `.returncode`, or set `check`."""
        return run_command(*args, env=options.pop("env", self.env), check=check, **options)

    def dbt(self, *args: object, check: bool = True) -> subprocess.CompletedProcess[str]:
        """Run `trialhouse dbt ARGS`, which must succeed unless `check` is off."""
        return self.cli("dbt", *args, check=check)

    def land(self, paths: Path | Sequence[Path], **options: Any) -> Any:
        """Land files in this process, and run no model. The options are those of LoadOptions."""
        from trialhouse.landing.load import load_files
        from trialhouse.landing.options import LoadOptions

        listed = [paths] if isinstance(paths, Path) else list(paths)
        return load_files(self.database, listed, LoadOptions(**options))

    def catch_up(self) -> int:
        """Run the models as `trialhouse load` does, and return the run's load_info_sk."""
        from trialhouse.dbt.runner import catch_up

        return catch_up(self.database)

    def connect(self, user: str = OWNER, *, autocommit: bool = True) -> Connection:
        """A connection as the owner or any other role. The superuser is `trialhouse`."""
        parameters = {**self.database.parameters, "user": user}
        return Database(parameters).connect(autocommit=autocommit)

    def query(self, statement: Any, params: Any = None) -> list[tuple[Any, ...]]:
        """Run and commit a statement as the owner, and return its rows, if it has any."""
        with self.connect() as connection:
            cursor = connection.execute(statement, params)
            return [] if cursor.description is None else cursor.fetchall()

    def rows_read(self, table: str) -> int:
        """By all sessions so far. Each reports what it has read as it ends."""
        while self.query(_OTHER_SESSIONS)[0][0]:
            time.sleep(0.05)
        return self.query(_ROWS_READ, [table])[0][0]
