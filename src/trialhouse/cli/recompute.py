"""`trialhouse rebuild`, `verify` and `replay`."""

from typing import Annotated

import typer

from trialhouse.cli.output import print_table, say, warn
from trialhouse.cli.running import run_models
from trialhouse.landing.options import in_utc, show_time


def rebuild() -> None:
    """Recompute every table from landing and the snapshots, in place."""
    from trialhouse.postgres.database import open_database

    run_models(open_database(), "No history was lost. Rebuild again.", full_refresh=True)


def verify(
    rows: Annotated[
        int, typer.Option(metavar="N", min=1, max=10**9, help="Differing rows to print per table.")
    ] = 20,
) -> None:
    """Recompute every table aside, and report any row that differs. Exits with 1 if one does."""
    from trialhouse.operations.verification import verify as compare
    from trialhouse.postgres.database import open_database

    result = compare(open_database(), example_qty=rows)
    for each in result.differences:
        say(f"{each.table}: {each.problem}" + (f" ({each.row_qty:,})" if each.row_qty else ""))
        for verdict, fields in each.examples:
            say(f"  {verdict:7} " + " ".join(f"{name}={value}" for name, value in fields.items()))
    if result.waiting_qty:
        say(f"Deliveries or withdrawals left out, as they await a run: {result.waiting_qty}.")
    if result.ahead_qty:
        say(f"Tables left out, as an unfinished run has taken them further: {result.ahead_qty}.")
    if not result.differences:
        say(f"All {result.table_qty} tables agree with their input.")
        return
    remedy = "`trialhouse rebuild` mends them."
    if result.lagging_qty:
        remedy = (
            "The last run was killed or partial, and left work waiting. "
            "Run `trialhouse dbt build`, then verify again."
        )
    warn(f"Error: {len(result.differences)} of {result.table_qty} tables differ. {remedy}")
    raise typer.Exit(1)


def replay(
    known_at: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="A load time (ISO 8601; UTC unless it has an offset)."),
    ] = None,
    drop: Annotated[bool, typer.Option("--drop", help="Remove the last replay instead.")] = False,
) -> None:
    """Build what the warehouse said at an earlier time, in the schemas replay_*."""
    from trialhouse.catalogue.schemas import PUBLIC_SCHEMAS
    from trialhouse.operations.replay import drop_replay
    from trialhouse.operations.replay import replay as build_replay
    from trialhouse.operations.side_build import REPLAY
    from trialhouse.postgres.database import open_database

    if drop == (known_at is not None):
        raise typer.BadParameter("give either --known-at TIME or --drop.")
    if known_at is None:
        drop_replay(open_database())
        say("The replay schemas are gone.")
        return
    try:
        time = in_utc(known_at.strip())
    except ValueError:
        raise typer.BadParameter(f"{known_at!r} is no ISO 8601 time.") from None
    database = open_database()
    result = build_replay(database, time)
    last_run = result.last_run_ts and show_time(result.last_run_ts)
    print_table(
        ["Known at (UTC)", "Deliveries in force", "Last run (UTC)", "Its version"],
        [[show_time(time), result.delivery_qty, last_run, result.product_version]],
    )
    if result.unabsorbed_qty:
        say(
            f"Deliveries or withdrawals that no run had absorbed by then: {result.unabsorbed_qty}. "
            "They are included. To see only what readers saw, give the last run's time."
        )
    *first, last = database.schemas.names([REPLAY + name for name in PUBLIC_SCHEMAS])
    say(f"Query {', '.join(first)} and {last}.")
