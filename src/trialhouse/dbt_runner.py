"""Run dbt on the project, and keep a database's storage and models up to date."""

import hashlib
import json
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from trialhouse.database import Connection, Database
from trialhouse.dbt_process import LIFELINE_VARIABLE
from trialhouse.errors import TrialhouseError
from trialhouse.project import private_dir, project_dir, project_hash

_QUIET = ["--log-format=json", "--log-level=info", "--log-level-file=none", "--no-write-json"]


def work_dir(database: Database) -> Path:
    """Holds dbt's `target` and `logs`: one per database, since dbt parses anew for another."""
    variables = database.environment()
    identity = [variables[name] for name in ("PGHOST", "PGPORT", "PGUSER", "PGDATABASE")]
    digest = hashlib.sha256(repr([*identity, str(project_dir())]).encode()).hexdigest()[:12]
    return private_dir(private_dir(database.home) / "dbt") / digest


def dbt_environment(database: Database) -> dict[str, str]:
    """The variables that point dbt at the project, the profile and the database."""
    work = work_dir(database)
    return database.environment() | {
        "DBT_PROJECT_DIR": str(project_dir()),
        "DBT_PROFILES_DIR": str(project_dir() / "profiles"),
        "DBT_TARGET_PATH": str(work / "target"),
        "DBT_LOG_PATH": str(work / "logs"),
        "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
    }


@contextmanager
def _dbt(
    database: Database, args: Sequence[str], *, capture: bool
) -> Iterator[subprocess.Popen[str]]:
    lifeline, held = os.pipe()
    try:
        with subprocess.Popen(
            [sys.executable, "-P", "-m", "trialhouse.dbt_process", *args],
            env=os.environ | dbt_environment(database) | {LIFELINE_VARIABLE: str(lifeline)},
            pass_fds=[lifeline],
            stdout=subprocess.PIPE if capture else None,
            stderr=subprocess.STDOUT if capture else None,
            encoding="utf-8",
            errors="replace",
        ) as process:
            yield process
    finally:
        os.close(lifeline)
        os.close(held)


def run_dbt(database: Database, args: Sequence[str]) -> int:
    """Run dbt with its output on the terminal, and return its exit status."""
    with _dbt(database, args, capture=False) as process:
        return process.wait()


def _run_quietly(database: Database, args: Sequence[str]) -> str:
    """Run dbt, and return its invocation id."""
    invocation_id, errors = "", []
    with _dbt(database, [*args, *_QUIET], capture=True) as process:
        for line in process.stdout or ():
            try:
                info = json.loads(line)["info"]
            except (ValueError, KeyError, TypeError):
                errors.append(line.rstrip())
                continue
            invocation_id = info["invocation_id"]
            if info["level"] == "error":
                errors.append(info["msg"])
    if process.returncode:
        raise TrialhouseError("dbt failed:\n" + "\n".join(errors))
    return invocation_id


def ensure_storage(database: Database) -> None:
    """Create or extend the ledger, landing and live tables, unless they fit this project."""
    current = project_hash()
    with database.connect(autocommit=True) as connection:
        if _stored_hash(connection) == current:
            return
        _run_quietly(database, ["run-operation", "prepare_storage"])
        connection.execute("update ledger.storage set project_hash = %s", [current])


def _stored_hash(connection: Connection) -> str | None:
    tables = "select where to_regclass('landing.delivery') is not null and to_regclass('ledger.storage') is not null"
    if not connection.execute(tables).rowcount:
        return None
    row = connection.execute("select project_hash from ledger.storage").fetchone()
    return row[0] if row else None


def catch_up(database: Database) -> int:
    """Bring the models up to date, and return the run's load_info_sk."""
    current = project_hash()
    invocation_id = _run_quietly(
        database,
        ["build", "--exclude-resource-type", "test", "--exclude-resource-type", "unit_test"],
    )
    with database.connect(autocommit=True) as connection:
        row = connection.execute(
            "update ledger.run set project_hash = %s where invocation_id = %s returning load_info_sk",
            [current, invocation_id],
        ).fetchone()
    return int(row[0])
