"""`trialhouse load`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from trialhouse.cli.answer_options import parse_time
from trialhouse.cli.load_options import (
    DayAndMonth,
    DryRun,
    Encoding,
    FiledUnder,
    LocalIds,
    NoRun,
    Owner,
)
from trialhouse.cli.options import MappingFolder, filled
from trialhouse.cli.output import printable, say
from trialhouse.errors import TrialhouseError
from trialhouse.landing.options import LoadOptions


def _time(value: str | None) -> str | None:
    return None if value is None else parse_time(value).isoformat()


def _flag(name: str, meaning: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(name, help=meaning)
    return option


def _text(metavar: str, meaning: str) -> typer.models.OptionInfo:
    def checked(value: str | None) -> str | None:
        return None if value is None else filled(value)

    option: typer.models.OptionInfo = typer.Option(metavar=metavar, help=meaning, callback=checked)
    return option


def load(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Files, folders and zip archives.")
    ],
    tenant: Owner = "default",
    as_of: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            callback=_time,
            help="When the source held this data (ISO 8601; UTC unless it has an offset). "
            "Default: the time that the file declares, else its modification time.",
        ),
    ] = None,
    study: FiledUnder = None,
    no_run: NoRun = False,
    dry_run: DryRun = False,
    replace: Annotated[
        bool, _flag("--replace", "Correct a full delivery that has the same as-of time.")
    ] = False,
    allow_shrink: Annotated[
        bool, _flag("--allow-shrink", "Accept a delivery that ends most of its stream's keys.")
    ] = False,
    local_ids: LocalIds = False,
    date_order: DayAndMonth = None,
    encoding: Encoding = None,
    mapping: MappingFolder = None,
    dataset: Annotated[
        str | None, _text("NAME", "Keep the files as a table of this name, whatever their columns.")
    ] = None,
    key: Annotated[
        str | None, _text("COL,...", "The columns that tell that table's rows apart. Remembered.")
    ] = None,
    subject: Annotated[
        str | None, _text("COL", "The column of that table that holds a USUBJID. Remembered.")
    ] = None,
    study_column: Annotated[
        str | None, _text("COL", "The column that names its study. Default: STUDYID or STUDY.")
    ] = None,
    rekey: Annotated[
        bool, _flag("--rekey", "Give its whole history another key, or another subject column.")
    ] = False,
) -> None:
    """Land SDTM, SEND, registry, USDM and feed files, or any other table, and run the models."""
    from trialhouse.cli.load_summary import print_outcome, print_summary
    from trialhouse.dbt.runner import catch_up
    from trialhouse.landing.load import load_files
    from trialhouse.landing.outcome import read_outcome
    from trialhouse.postgres.database import open_database
    from trialhouse.postgres.storage_format import refuse_other_roles

    options = LoadOptions(
        tenant=tenant,
        as_of=as_of,
        study=study,
        replace=replace,
        allow_shrink=allow_shrink,
        dry_run=dry_run,
        encoding=encoding,
        date_order=date_order.value if date_order else None,
        local_ids=local_ids,
        mapping=mapping,
        dataset=dataset,
        key=key or (),
        subject=subject,
        study_column=study_column,
        rekey=rekey,
    )
    database = open_database()
    with database.connect() as connection:
        refuse_other_roles(connection)
    with _failing_with("Nothing was loaded."), _progress_bar("Preparing") as progress:
        summary = load_files(database, paths, options, progress)
    print_summary(summary, options)
    if no_run and summary.landed and not dry_run:
        say("The next load or `trialhouse dbt build` takes it into the models.")
    if no_run or dry_run:
        return
    kept = "\nThe input has landed, and the next run that succeeds takes it in."
    with _failing_with(kept), _progress_bar("Running the models"):
        run_sk = catch_up(database)
    print_outcome(read_outcome(database, run_sk, summary.tenant_sk))


@contextmanager
def _failing_with(consequence: str) -> Iterator[None]:
    try:
        yield
    except TrialhouseError as error:
        raise TrialhouseError(f"{error} {consequence}") from error


@contextmanager
def _progress_bar(activity: str) -> Iterator[Callable[[str, int], None]]:
    """Shows only on a terminal, and leaves no trace."""
    if not (sys.stdout.isatty() and sys.stderr.isatty()):
        yield lambda activity, row_qty: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    text = TextColumn("{task.description}", markup=False)
    columns = BarColumn(bar_width=20), TimeElapsedColumn(), text
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(activity, total=None)
        yield lambda activity, row_qty: bar.update(
            task, description=f"{row_qty:,} rows  {printable(activity[-40:])}"
        )
