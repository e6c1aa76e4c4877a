"""Throwaway databases on the Citus cluster that TRIALHOUSE_TEST_CITUS_URL names.

The URL is a superuser's, to a database that has the extension and knows the workers. The tests
leave that database alone: they make their own, and their own roles, on every node.
"""

import secrets
from collections.abc import Iterator
from pathlib import Path

from psycopg.conninfo import make_conninfo

from trialhouse.postgres.connection import Connection
from trialhouse.postgres.database import Database
from warehouse import Warehouse

URL_VARIABLE = "TRIALHOUSE_TEST_CITUS_URL"
_NODES = """
select nodename, nodeport, groupid = 0 from pg_dist_node
where noderole = 'primary' order by groupid
"""


class CitusCluster:
    def __init__(self, url: str, home: Path) -> None:
        self.home = home
        self.superuser = Database.from_url(url, home)
        self.prefix = f"trialhouse_test_{secrets.token_hex(3)}"
        self._databases: list[str] = []
        self._roles: list[str] = []
        with self.superuser.connect() as connection:
            nodes = connection.execute(_NODES).fetchall()
        self.coordinator = [(host, port) for host, port, is_own in nodes if is_own]
        self.workers = [(host, port) for host, port, is_own in nodes if not is_own]

    def connect(self, dbname: str | None = None, node: tuple[str, int] | None = None) -> Connection:
        """As the superuser, to the coordinator unless `node` is given."""
        parameters = dict(self.superuser.parameters)
        parameters |= {"dbname": dbname} if dbname else {}
        parameters |= {"host": node[0], "port": str(node[1])} if node else {}
        return Database(parameters).connect(autocommit=True)

    def on_every_node(self, statement: str, dbname: str | None = None) -> None:
        for connection in self._every_node(dbname):
            connection.execute("set citus.enable_ddl_propagation = off")
            connection.execute(statement)

    def _every_node(self, dbname: str | None) -> Iterator[Connection]:
        for node in [None, *self.workers]:
            with self.connect(dbname, node) as connection:
                yield connection

    def create_role(self, suffix: str) -> str:
        """A role that is no superuser. The nodes must trust its connections."""
        self._roles.append(role := f"{self.prefix}_{suffix}")
        self.on_every_node(f"create role {role} login")
        return role

    def create(self, suffix: str) -> "CitusWarehouse":
        """A database that has the extension, and as yet no workers."""
        self._databases.append(name := self.create_role(suffix))
        self.on_every_node(f"create database {name} owner {name}")
        self.on_every_node("create extension if not exists citus", name)
        return CitusWarehouse(self, name)

    def add_workers(self, warehouse: "CitusWarehouse") -> None:
        with self.connect(warehouse.name) as connection:
            connection.execute(f"alter database {warehouse.name} set citus.shard_count = 4")
            for node in self.coordinator:
                connection.execute("select citus_set_coordinator_host(%s, %s)", node)
            for node in self.workers:
                connection.execute("select citus_add_node(%s, %s)", node)

    def clear(self) -> None:
        for name in self._databases:
            self.on_every_node(f"drop database if exists {name} (force)")
        for role in self._roles:
            self.on_every_node(f"drop role if exists {role}")


class CitusWarehouse(Warehouse):
    """Its owner has the name of its database."""

    def __init__(self, cluster: CitusCluster, name: str) -> None:
        self.cluster = cluster
        self.name = name

    @property
    def url(self) -> str:
        return self.url_of(self.name)

    def url_of(self, role: str) -> str:
        parameters = {**self.cluster.superuser.parameters, "user": role, "dbname": self.name}
        return make_conninfo(**parameters)

    def connect(self, user: str | None = None, *, autocommit: bool = True) -> Connection:
        return super().connect(user or self.name, autocommit=autocommit)
