"""`trialhouse sync`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from trialhouse.cli.answer_formats import counted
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
from trialhouse.cli.output import say, warn
from trialhouse.errors import TrialhouseError
from trialhouse.landing.options import LoadOptions

if TYPE_CHECKING:
    from trialhouse.postgres.database import Database
    from trialhouse.sync.folder import SyncSummary
    from trialhouse.sync.verdicts import Verdict

MAX_LINES = 5
"""Of skipped files, for each transfer."""


def sync(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", readable=False, help="Where the transfers arrive.")
    ],
    tenant: Owner = "default",
    no_run: NoRun = False,
    dry_run: DryRun = False,
    mapping: MappingFolder = None,
    study: FiledUnder = None,
    local_ids: LocalIds = False,
    date_order: DayAndMonth = None,
    encoding: Encoding = None,
    settle: Annotated[
        float,
        typer.Option(
            metavar="SECONDS",
            min=0,
            max=86_400,
            help="How long a new file must have been still, to count as written.",
        ),
    ] = 2,
    accept: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TRANSFER",
            help="Take only this transfer, though it corrects or shrinks what came before.",
        ),
    ] = None,
    dismiss: Annotated[
        list[str] | None,
        typer.Option(metavar="TRANSFER", help="Only end this transfer's refusal. Needs --reason."),
    ] = None,
    reason: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Why it is dismissed. It stays on record.")
    ] = None,
) -> None:
    """Land the new transfers of a drop folder, each on its own, and run the models once."""
    from trialhouse.postgres.database import open_database
    from trialhouse.sync import folder as syncing

    if bool(dismiss) != (reason is not None):
        raise typer.BadParameter("--dismiss and --reason go together.")
    if dismiss and (accept or dry_run):
        raise typer.BadParameter("--dismiss goes with neither --accept nor --dry-run.")
    if dismiss:
        why = filled(reason or "")
        syncing.dismiss(open_database(), folder, tenant, dismiss, why)
        say(f"Dismissed {', '.join(dismiss)}. It is looked at again if its content changes.")
        return
    options = LoadOptions(
        tenant=tenant,
        study=study,
        dry_run=dry_run,
        encoding=encoding,
        date_order=date_order.value if date_order else None,
        local_ids=local_ids,
        mapping=mapping,
    )
    database = open_database()
    summary = syncing.sync_folder(
        database,
        folder,
        options,
        accept=accept or (),
        settle=settle,
        tell=lambda verdict: _print_verdict(verdict, dry_run),
    )
    _print_summary(summary, folder.resolve(), options)
    if not (no_run or dry_run):
        _run_models(database, tenant, summary)
    if summary.refused:
        raise typer.Exit(1)


def _print_verdict(verdict: "Verdict", dry_run: bool) -> None:
    from trialhouse.sync.verdicts import Result

    title = verdict.transfer.title
    if verdict.result is Result.LANDED:
        times, rows = zip(*verdict.landed, strict=True)
        say(
            f"{'Would land' if dry_run else 'Landed'} {title}: "
            f"{counted(len(rows), 'delivery', 'deliveries')} ({counted(sum(rows), 'row')}), "
            f"as of {' to '.join(dict.fromkeys([min(times), max(times)]))}."
        )
    elif verdict.result is Result.WAITING:
        say(f"Left {title} for the next time: it is still being written.")
    for line in verdict.skipped[:MAX_LINES]:
        say(f"Skipped {line}")
    if more := verdict.skipped[MAX_LINES:]:
        say(f"Skipped {len(more):,} more of {title}.")
    if verdict.erased_qty:
        say(f"Left out {counted(verdict.erased_qty, 'row')} of {title} about erased people.")
    for warning in verdict.warnings:
        warn(f"Warning: {warning}")


def _print_summary(summary: "SyncSummary", folder: Path, options: LoadOptions) -> None:
    from trialhouse.sync import commands
    from trialhouse.sync.verdicts import Result

    for warning in summary.warnings:
        warn(f"Warning: {warning}")
    for name, ending in summary.ended:
        say(f"The refusal of {name} {'would end' if options.dry_run else 'has ended'}: {ending}.")
    for verdict in summary.refused:
        assert verdict.refusal
        name = verdict.transfer.name
        warn(
            f"Refused {verdict.transfer.title}: {verdict.refusal.reason.removeprefix(f'{name}: ')}"
        )
        if verdict.refusal.can_be_accepted:
            warn(f"  To accept it: {commands.accepting(folder, options, name)}")
    if summary.refused and not options.dry_run:
        example = commands.dismissing(folder, options, summary.refused[0].transfer.name)
        warn(f"A refusal stands until the transfer is mended, removed or dismissed: {example}")
    words = {
        Result.LANDED: "would land" if options.dry_run else "landed",
        Result.KNOWN: "taken before",
        Result.NO_DATA: "with nothing to read",
        Result.WAITING: "still being written",
        Result.REFUSED: "refused",
        Result.DISMISSED: "dismissed",
    }
    counts = Counter(each.result for each in summary.verdicts)
    listed = ", ".join(f"{counts[each]:,} {word}" for each, word in words.items() if counts[each])
    total = f"{counted(len(summary.verdicts), 'transfer')} for tenant {options.tenant}"
    line = f"{total}: {listed}." if listed else f"{total}."
    say(f"Dry run. {line} Nothing was changed." if options.dry_run else line)


def _run_models(database: "Database", tenant: str, summary: "SyncSummary") -> None:
    from trialhouse.answers.reader import read
    from trialhouse.answers.status import needs_run
    from trialhouse.cli.load_summary import print_outcome
    from trialhouse.dbt.runner import catch_up
    from trialhouse.landing.outcome import read_outcome

    with read(database, tenant) as reader:
        if not needs_run(reader):
            return
    try:
        run_sk = catch_up(database)
    except TrialhouseError as error:
        kept = "What has landed stays, and the next sync runs the models again."
        raise TrialhouseError(f"{error}\n{kept}") from error
    print_outcome(read_outcome(database, run_sk, summary.tenant_sk))
