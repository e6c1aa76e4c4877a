"""`trialhouse deliveries` and `withdraw`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from trialhouse.cli.options import Reason
from trialhouse.cli.output import print_table, say, warn
from trialhouse.cli.running import run_models

if TYPE_CHECKING:
    from trialhouse.operations.deliveries import ListedDelivery

_COLUMNS = ["Key", "Tenant", "Dataset", "Study", "Kind", "Rows", "As of (UTC)", "Loaded (UTC)"]
_COLUMNS += ["By", "Status", "File"]
_WITHDRAWAL_COLUMNS = ["Withdrawn (UTC)", "By", "Reason"]


def deliveries(
    tenant: Annotated[str | None, typer.Option(metavar="NAME", help="Only this tenant's.")] = None,
    study: Annotated[str | None, typer.Option(metavar="ID", help="Only this study's.")] = None,
    last: Annotated[
        int, typer.Option(metavar="N", min=1, max=10**9, help="Only the newest N.")
    ] = 1000,
    sources: Annotated[
        int | None,
        typer.Option(
            metavar="KEY", help="Show one delivery's files, their hashes and its mapping."
        ),
    ] = None,
) -> None:
    """List the deliveries with their keys, replaced and withdrawn ones included."""
    from trialhouse.operations.deliveries import list_deliveries
    from trialhouse.postgres.database import open_database

    if sources is not None:
        _print_sources(sources)
        return
    listed = list_deliveries(open_database(), tenant=tenant, study=study, last=last + 1)
    if not listed:
        say("No deliveries.")
        return
    _print(listed[-last:])
    if len(listed) > last:
        warn(f"These are the newest {last:,}. Raise --last to see earlier ones.")


def withdraw(
    keys: Annotated[
        list[int],
        typer.Argument(metavar="LOAD_INFO_SK...", help="As `trialhouse deliveries` lists them."),
    ],
    reason: Reason,
    whole_file: Annotated[
        bool, typer.Option("--whole-file", help="Also what the same file gave other studies.")
    ] = False,
    no_run: Annotated[bool, typer.Option("--no-run", help="Record it, but run no model.")] = False,
) -> None:
    """Undo deliveries: history becomes what it would be had they never come."""
    from trialhouse.operations.deliveries import withdraw as withdraw_deliveries
    from trialhouse.postgres.database import open_database

    database = open_database()
    _print(withdraw_deliveries(database, keys, reason, whole_file=whole_file))
    if no_run:
        say("The next load or `trialhouse dbt build` takes it out of the models.")
    else:
        run_models(database, "The withdrawal stands, and the next run that succeeds applies it.")


def _print_sources(key: int) -> None:
    from trialhouse.operations.provenance import read_provenance
    from trialhouse.postgres.database import open_database

    made = read_provenance(open_database(), key)
    columns = ["File", "SHA-256", *["Read by"] * bool(made.texts)]
    print_table(columns, [row[: len(columns)] for row in made.files])
    if made.mapping_sha256:
        say(f"\nMapping {made.mapping_sha256}")
    for name, text in made.texts.items():
        say(f"\n==> {name} <==\n{text.rstrip()}")


def _print(listed: Sequence["ListedDelivery"]) -> None:
    from datetime import datetime

    from trialhouse.landing.options import show_time

    columns = _COLUMNS + _WITHDRAWAL_COLUMNS * any(each.withdrawn for each in listed)
    rows = [[show_time(v) if isinstance(v, datetime) else v for v in each] for each in listed]
    why = ["Why"] * any(each.why_stated for each in listed)
    print_table(columns + why, [row[: len(columns)] + row[-1:] * len(why) for row in rows])
