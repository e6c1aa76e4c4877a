"""Start dbt as a child process, with the project, the profile and the database set up."""

import hashlib
import json
import os
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

from psycopg import OperationalError

from trialhouse.catalogue.deployment import Deployment
from trialhouse.catalogue.project import host_name, private_dir, project_dir, root_dir
from trialhouse.dbt.hosts import check_project, host_environment, with_variables
from trialhouse.dbt.packages import package_variables, prepare_side_project
from trialhouse.dbt.process import LIFELINE_VARIABLE, QUIET, TEMPLATES_VARIABLE
from trialhouse.errors import TrialhouseError
from trialhouse.postgres.database import Database
from trialhouse.postgres.deployment import read_deployment
from trialhouse.postgres.storage_format import refuse_other_roles

_FAILURE_EVENTS = {
    "MainEncounteredError",
    "RunResultError",
    "RunningOperationCaughtError",
    "RunningOperationUncaughtError",
}
_SECONDS_TO_CANCEL = 10
_PRINTING = re.compile(r"DBT_(ENGINE_)?(DEBUG|LOG_FORMAT|LOG_LEVEL|PRINTER_WIDTH|QUIET|USE_COLORS)")


def work_dir(database: Database) -> Path:
    """Holds dbt's `target` and `logs`. One per warehouse, since dbt parses anew for another."""
    variables = database.environment()
    identity = [variables[name] for name in ("PGHOST", "PGPORT", "PGUSER", "PGDATABASE")]
    digest = hashlib.sha256(
        repr([*identity, str(root_dir()), database.schemas.prefix]).encode()
    ).hexdigest()[:12]
    return private_dir(private_dir(database.home) / "dbt") / digest


def dbt_environment(database: Database) -> dict[str, str]:
    """The variables that point dbt at the project, the profile and a place for its output."""
    work = work_dir(database)
    return package_variables(database.home) | {
        "DBT_PROJECT_DIR": str(root_dir()),
        "DBT_PROFILES_DIR": str(project_dir() / "profiles"),
        "DBT_TARGET_PATH": str(work / "target"),
        "DBT_LOG_PATH": str(work / "logs"),
        TEMPLATES_VARIABLE: str(work.parent / "templates"),
    }


def _inherited(variables: Mapping[str, str], *, is_shown: bool = True) -> dict[str, str]:
    """Without the settings for the user's other dbt work, which could lead a run anywhere.

    A run that is shown keeps those that only say how to print.
    """
    return {
        name: value
        for name, value in variables.items()
        if not name.startswith("DBT_") or (is_shown and _PRINTING.fullmatch(name))
    }


def run_dbt(database: Database, args: Sequence[str]) -> int:
    """Run dbt with its output on the terminal, and return its exit status."""
    args, ours = _as_deployed(database, args)
    with database.client_environment() as variables:
        return _run(args, _inherited(variables) | ours)


def _as_deployed(database: Database, args: Sequence[str]) -> tuple[list[str], dict[str, str]]:
    """The arguments and variables with which dbt runs the project that deployed the warehouse."""
    deployment = Deployment()
    # Some of dbt's commands need no database, and the others say why it cannot be reached.
    with nullcontext() if host_name() else suppress(OperationalError), database.connect() as own:
        refuse_other_roles(own)
        deployment = read_deployment(own)
    if not host_name() and any("trialhouse_take_over" in each for each in args):
        deployment = Deployment()
    check_project(deployment)
    ours = dbt_environment(database)
    if deployment.is_hosted:
        ours |= host_environment(deployment, work_dir(database))
    return with_variables(args, deployment.variables), ours


def show_help(args: Sequence[str]) -> int:
    """Run dbt for its help, which needs no database."""
    return _run(args or ["--help"], _inherited(os.environ))


def install_packages(home: Path, args: Sequence[str]) -> int:
    """Run `dbt deps` on the side project, which needs no database."""
    side = prepare_side_project(home)
    command = ["deps", "--project-dir", str(side), "--log-level-file=none", *args]
    return _run(command, _inherited(os.environ))


def run_dbt_quietly(
    database: Database, args: Sequence[str], extra: Mapping[str, str] | None = None
) -> str:
    """Run dbt and return its invocation id. If it fails, raises what dbt said was wrong."""
    args, ours = _as_deployed(database, args)
    with database.client_environment() as variables:
        kept = {**_inherited(variables, is_shown=False), **(extra or {})}
        with _dbt([*args, *QUIET], kept | ours, subprocess.PIPE) as process:
            invocation_id, errors = _read_log(process.stdout or ())
    if process.returncode:
        said = "\n".join(errors) or f"It ended with status {process.returncode}."
        raise TrialhouseError(f"dbt {args[0]} failed.\n{said}")
    return invocation_id


def _read_log(lines: Iterable[str]) -> tuple[str, list[str]]:
    invocation_id, errors = "", []
    for line in lines:
        try:
            event = json.loads(line)["info"]
        except (ValueError, KeyError, TypeError):
            errors.append(line.rstrip())
            continue
        invocation_id = event["invocation_id"]
        if event["level"] == "error" and event["name"] in _FAILURE_EVENTS:
            errors.append(event["msg"].strip())
    return invocation_id, errors


def _run(args: Sequence[str], variables: Mapping[str, str]) -> int:
    with _dbt(args, variables, None) as process:
        status = process.wait()
    return status if status in (0, 2) else 1


@contextmanager
def _dbt(
    args: Sequence[str], variables: Mapping[str, str], output: int | None
) -> Iterator[subprocess.Popen[str]]:
    lifeline, held = os.pipe()
    ours = {LIFELINE_VARIABLE: str(lifeline), "DBT_SEND_ANONYMOUS_USAGE_STATS": "false"}
    ours["TRIALHOUSE_IS_COMMAND"] = "1"  # See macros/guards/targets.sql.
    if output:
        ours |= {"DBT_USE_COLORS": "false", "PYTHONIOENCODING": "utf-8"}
    try:
        with subprocess.Popen(
            [sys.executable, "-P", "-m", "trialhouse.dbt.process", *args],
            env={**variables, **ours},
            pass_fds=[lifeline],
            stdin=output and subprocess.DEVNULL,
            stdout=output,
            stderr=output and subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process:
            try:
                yield process
            except KeyboardInterrupt:
                # dbt got the terminal's Ctrl-C too, and is cancelling its queries.
                with suppress(subprocess.TimeoutExpired):
                    process.communicate(timeout=_SECONDS_TO_CANCEL)
                raise
    finally:
        os.close(lifeline)
        os.close(held)
