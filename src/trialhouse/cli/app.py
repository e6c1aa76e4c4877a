"""The `trialhouse` command: its subcommands, and how failures reach the user."""

import errno
import io
import sys
from contextlib import suppress
from typing import Annotated

import typer

from trialhouse import __version__
from trialhouse.cli import (
    access,
    changes,
    compare,
    db,
    dbt,
    deliveries,
    demo,
    docs,
    enrolment,
    erase,
    export,
    findings,
    history,
    load,
    recompute,
    report,
    safety,
    same,
    sites,
    sql,
    status,
    sync,
    visits,
)
from trialhouse.cli.map import draft_mapping
from trialhouse.cli.output import say, warn
from trialhouse.errors import TrialhouseError

app = typer.Typer(
    name="trialhouse",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

app.command()(load.load)
app.command()(sync.sync)
app.command("map")(draft_mapping)
app.command(context_settings=dbt.PASS_THROUGH, add_help_option=False)(dbt.dbt)
app.command()(sql.sql)
app.command()(status.status)
app.command()(findings.findings)
app.command()(history.history)
app.command()(changes.changes)
app.command()(compare.compare)
app.command()(enrolment.enrolment)
app.command()(safety.safety)
app.command()(visits.visits)
app.command()(sites.sites)
app.command()(report.report)
app.command()(export.export)
app.command()(deliveries.deliveries)
app.command()(deliveries.withdraw)
app.command()(recompute.rebuild)
app.command()(recompute.verify)
app.command()(recompute.replay)
app.command()(erase.erase)
app.command()(access.grant)
app.command()(access.revoke)
app.command()(docs.docs)
app.command()(demo.demo)
app.add_typer(same.app)
app.add_typer(db.app)


def _print_version(asked: bool) -> None:
    if asked:
        say(f"trialhouse {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A clinical-research warehouse with exact history, on dbt and PostgreSQL.

    The database is TRIALHOUSE_DATABASE_URL, else a private server under TRIALHOUSE_HOME
    (default: ./.trialhouse if that exists, else ~/.local/share/trialhouse).
    """


def _explain(error: Exception) -> str | None:
    """The message for a failure that is no fault of the program, else None."""
    import psycopg

    if isinstance(error, TrialhouseError):
        return str(error)
    if isinstance(error, psycopg.OperationalError) and error.sqlstate is None:
        return (
            f"Cannot reach the database: {str(error).strip()}\n"
            "Check that the server is running, and TRIALHOUSE_DATABASE_URL if you set it."
        )
    if isinstance(error, psycopg.Error):
        return f"PostgreSQL: {str(error).strip()}"
    if isinstance(error, OSError):
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) and not error.filename:
            return f"{error.strerror}. Make room for the output, or for temporary files (TMPDIR)."
        return f"{error.filename}: {error.strerror}" if error.filename else str(error)
    return None


def _drop_unwritable_output() -> None:
    """Else Python tries again as it ends, says so, and exits with 120."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError):
            sys.stdout.close()


def main() -> None:
    """Exit with 0 when done, 1 when input is refused or a run fails, 2 on wrong usage."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # For a terminal that is not UTF-8.
    try:
        app(prog_name="trialhouse")
    except Exception as error:
        message = _explain(error)
        if message is None:
            raise
        warn(f"Error: {message}")
        _drop_unwritable_output()
        sys.exit(1)
