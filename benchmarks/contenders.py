"""The ways from a DM file to a finished bridge that the benchmark compares."""

import os
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from generate import DM_COLUMNS
from psycopg.conninfo import make_conninfo

from trialhouse.postgres.connection import Connection
from trialhouse.postgres.database import Database, open_private_database

HERE = Path(__file__).parent
BIN = Path(sys.executable).parent

_CURRENT_ROWS = """
    select count(*), sum(hashtextextended(concat_ws(
        '|', p.biologic_entity_id, p.sex_cd, p.race_cd, p.birth_dtc, s.study_id, s.subject_id,
        s.arm_cd, s.age_qty, s.reference_end_dtc, b.relationship_type_cd,
        b.effective_from_dt, b.effective_to_dt
    ), 0))
    from {} b join {} p using ({}) join {} s using ({}) where b.current_ind = 1
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_mb: float


def run(command: list[str | Path], variables: dict[str, str], folder: Path | None = None) -> Cost:
    """Wall time and peak memory of a command, which must succeed."""
    start = time.perf_counter()
    with subprocess.Popen(
        command, env=os.environ | variables, cwd=folder, stdout=subprocess.PIPE, text=True
    ) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed:\n{output}")
    return Cost(time.perf_counter() - start, usage.ru_maxrss / 1024)


def copy_dm(connection: Connection, file: Path) -> None:
    """Put the file's studies in `raw.dm`, in place of their earlier rows."""
    columns = ", ".join(f"{name} text" for name in DM_COLUMNS)
    is_first = connection.execute("select to_regclass('raw.dm')").fetchall()[0][0] is None
    if is_first:
        connection.execute(f"create schema raw; create table raw.dm ({columns})")
    else:
        connection.execute("create temporary table sent (like raw.dm) on commit drop")
    statement = f"copy {'raw.dm' if is_first else 'sent'} from stdin (format csv, header)"
    with file.open("rb") as source, connection.cursor().copy(statement) as copy:
        while chunk := source.read(2**20):
            copy.write(chunk)
    if is_first:
        connection.execute("create index on raw.dm (studyid); analyze raw.dm")
    else:
        connection.execute("delete from raw.dm where studyid in (select studyid from sent)")
        connection.execute("insert into raw.dm select * from sent")


def administer(statement: str) -> None:
    with open_private_database("postgres").connect(autocommit=True) as connection:
        connection.execute(statement)


class Contender:
    """Has an empty database of its own, and has parsed its project before the clock starts."""

    bridge = (
        *("staging.bridge", "staging.person_dimension", "person_dk"),
        *("staging.subject_dimension", "subject_dk"),
    )
    versions: tuple[str, str]
    """The column that ends a version of a laboratory row, and its table."""

    def __init__(self, name: str) -> None:
        self.database: Database = open_private_database(name, afresh=True)
        self.variables = self.database.environment()

    def load(self, file: Path, as_of: str) -> float:
        start = time.perf_counter()
        with self.database.connect() as connection:
            copy_dm(connection, file)
        self.transform(as_of)
        return time.perf_counter() - start

    def transform(self, as_of: str) -> None:
        raise NotImplementedError

    def own_environment(self, command: str, *requirements: str) -> Path:
        venv = self.database.home / f"{command}-venv"
        if not (venv / "bin" / command).exists():
            run([sys.executable, "-m", "venv", venv], {})
            run([venv / "bin/pip", "install", *requirements], {})
        return venv

    def query(self, statement: str) -> list[tuple[Any, ...]]:
        with self.database.connect(autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else []

    def current_rows(self) -> tuple[Any, ...]:
        """The count and a checksum of the current bridge rows with their dimensions' values."""
        return self.query(_CURRENT_ROWS.format(*self.bridge))[0]

    def laboratory_versions(self) -> tuple[Any, ...]:
        """How many versions there are, and how many of them have ended."""
        return self.query("select count(*), count({}) from {}".format(*self.versions))[0]

    def size(self) -> int:
        return self.query("select pg_database_size(current_database())")[0][0]

    def drop(self) -> None:
        administer(f"drop database {self.database.parameters['dbname']} (force)")

    def settle(self) -> None:
        """What the server would do by itself before the next night's run."""
        self.query("vacuum analyze")
        self.query("checkpoint")


class Trialhouse(Contender):
    bridge = (
        "dimensional.biologic_entity_study_subject_bridge",
        *("dimensional.biologic_entity_dimension", "biologic_entity_dk"),
        *("dimensional.study_subject_dimension", "study_subject_dk"),
    )
    versions = ("valid_to_ts", "dimensional.study_observation_fact")

    def __init__(self, name: str, copy_of: Contender | None = None) -> None:
        super().__init__(name)
        if copy_of:
            self.drop()
            original = copy_of.database.parameters["dbname"]
            administer(f"create database {name} template {original} strategy file_copy")
        self.variables = {"TRIALHOUSE_DATABASE_URL": make_conninfo(**self.database.parameters)}
        self.parse()

    def parse(self) -> None:
        self.command("dbt", "parse")

    def command(self, *args: str | Path) -> Cost:
        return run([BIN / "trialhouse", *args], self.variables)

    def load(self, file: Path, as_of: str) -> float:
        cost = self.command("load", file, "--as-of", as_of)
        self.peak_mb = cost.peak_mb
        return cost.seconds


class PlainDbt(Trialhouse):
    """Runs dbt's own executable on the checkout, with nothing selected and nothing tuned."""

    def parse(self) -> None:
        self.dbt("parse")

    def load(self, file: Path, as_of: str) -> float:
        return self.command("load", file, "--as-of", as_of, "--no-run").seconds + self.dbt("run")

    def dbt(self, command: str) -> float:
        target = self.database.home / "plain"
        options = ["--profiles-dir", "profiles", "--target-path", target, "--log-path", target]
        return run(
            [BIN / "dbt", command, *options], self.database.environment(), HERE.parent
        ).seconds


class StockDbt(Contender):
    def __init__(self) -> None:
        super().__init__("stock_dbt")
        self.dbt("parse")

    def dbt(self, command: str) -> None:
        target = self.database.home / "stock_dbt"
        options = ["--target-path", target, "--log-path", target]
        options += ["--profiles-dir", HERE.parent / "profiles"]
        run([BIN / "dbt", command, *options], self.variables, HERE / "stock_dbt")

    def transform(self, as_of: str) -> None:
        self.dbt("build")


class SqlMesh(Contender):
    def __init__(self) -> None:
        super().__init__("sqlmesh")
        self.venv = self.own_environment("sqlmesh", "sqlmesh==0.236.*", "psycopg2-binary")
        self.project = self.database.home / "sqlmesh"
        shutil.rmtree(self.project, ignore_errors=True)
        shutil.copytree(HERE / "sqlmesh", self.project)
        self.variables["SQLMESH_HOME"] = str(self.project / "home")
        self.is_planned = False
        self.sqlmesh("migrate")

    def sqlmesh(self, *args: str) -> None:
        run([self.venv / "bin/sqlmesh", *args], self.variables, self.project)

    def transform(self, as_of: str) -> None:
        """Its clock is set to the as-of time, which makes each load a new daily interval."""
        if self.is_planned:
            script = (
                f"import sqlmesh; assert sqlmesh.Context().run(execution_time='{as_of}').is_success"
            )
            run([self.venv / "bin/python", "-c", script], self.variables, self.project)
        else:
            self.sqlmesh("plan", "--auto-apply", "--no-prompts", "--execution-time", as_of)
            self.is_planned = True


def floor(warehouse: Trialhouse, file: Path, as_of: str) -> float:
    """COPY, and one INSERT per public table of the rows that the warehouse made of this file."""
    tables = warehouse.query(
        """
        select table_schema, table_name, bool_or(column_name = 'valid_from_ts')
        from information_schema.columns inner join information_schema.tables
            using (table_schema, table_name)
        where table_schema in ('atomic', 'dimensional') and table_type = 'BASE TABLE'
        group by 1, 2
        """
    )
    is_first = warehouse.query("select to_regnamespace('floor')")[0][0] is None
    with warehouse.database.connect() as connection:
        connection.execute("create schema if not exists floor")
        statements = []
        for schema, name, has_versions in tables:
            if is_first:
                connection.execute(f"create table floor.{name} (like {schema}.{name})")
                statements.append(f"insert into floor.{name} select * from {schema}.{name}")
                indexes = "select indexdef from pg_indexes where schemaname = %s and tablename = %s"
                for (index,) in connection.execute(indexes, [schema, name]):
                    statements.append(index.replace(f" ON {schema}.", " ON floor."))
            elif has_versions:
                new = f"select * from {schema}.{name} where valid_from_ts = '{as_of}'"
                connection.execute(f"create temporary table new_{name} as {new}")
                statements.append(f"insert into floor.{name} select * from new_{name}")
        connection.commit()
        start = time.perf_counter()
        copy_dm(connection, file)
        connection.execute("; ".join(statements))
        connection.commit()
        return time.perf_counter() - start
