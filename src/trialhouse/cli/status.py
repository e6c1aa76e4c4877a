"""`trialhouse status`."""

from pathlib import PurePath
from typing import TYPE_CHECKING, Annotated

import typer

from trialhouse.cli.answer_formats import brief_file, brief_time, counted, export, print_json
from trialhouse.cli.answer_options import Format, OutputFormat, Tenant
from trialhouse.cli.output import print_table, say, warn

if TYPE_CHECKING:
    from trialhouse.answers.reader import Row
    from trialhouse.answers.status import Status

_RUN_ENDS = {"started": "has not finished: it is running, or was killed", None: "started"}
_SINCE_THE_LOOK = {0: "unchanged", 1: "changed", None: "cannot be read"}


def status(
    tenant: Tenant = "default",
    stale_after: Annotated[
        int,
        typer.Option(metavar="DAYS", min=0, help="The age at which a stream counts as stale."),
    ] = 30,
    output_format: OutputFormat = Format.TABLE,
) -> None:
    """Show the deliveries, the last run, what is waiting or refused, and stale streams."""
    from trialhouse.answers.reader import read
    from trialhouse.answers.status import read_status
    from trialhouse.postgres.database import open_database
    from trialhouse.postgres.storage_format import other_warehouses

    with read(open_database(), tenant) as reader:
        found = read_status(reader, stale_after)
        if others := other_warehouses(reader.connection):
            warn(others)
    if output_format is Format.JSON:
        print_json(
            {
                "last_run": found and found.last_run,
                "unfinished_build": bool(found and found.is_unfinished),
                "lagging_models": found and found.lagging_models,
                "streams": found.streams.rows if found else [],
                "deliveries": found.deliveries.rows if found else [],
                "live_tables": found.live_tables if found else [],
                "refusals": found.refusals if found else [],
            }
        )
    elif output_format is Format.CSV:
        if found:
            export(found.streams, output_format)
    elif found is None:
        say("Nothing has been loaded. Start with `trialhouse load PATH` or `trialhouse demo`.")
    else:
        if found.deliveries.rows:
            _print_streams(found)
            say()
        _print_live_tables(found)
        _print_refusals(found)
        _print_summary(found, stale_after)


def _print_streams(found: "Status") -> None:
    print_table(
        ["study", "source", "dataset", "deliveries", "newest", "as of", "rows", "file", "state"],
        (
            [
                *(row[name] for name in ("study_id", "source_cd", "dataset_nm", "delivery_qty")),
                row["delivery_num"],
                brief_time(row["as_of_ts"]),
                row["row_qty"],
                brief_file(row["file_nm"]),
                _state(row),
            ]
            for row in found.streams.rows
        ),
    )


def _print_live_tables(found: "Status") -> None:
    lines = [
        [
            row["table_nm"],
            f"{row['looked_ts']:%Y-%m-%d %H:%M:%S}" if row["looked_ts"] else "never",
            _SINCE_THE_LOOK[row["changed_ind"]],
        ]
        for row in found.live_tables
        if row["in_use_ind"] or row["changed_ind"]
    ]
    if lines:
        print_table(["live table", "last looked at (UTC)", "since then"], lines)
        say()


def _print_refusals(found: "Status") -> None:
    for row in found.refusals or ():
        place = PurePath(row["folder_nm"], row["transfer_nm"])
        say(f"Refused since {row['refused_ts']:%Y-%m-%d %H:%M} UTC: {place}")
        say(f"  {row['reason_txt']}")
        if row["command_txt"]:
            say(f"  To accept it: {row['command_txt']}")
        say()


def _state(stream: "Row") -> str:
    states = {
        stream["status_cd"]: stream["status_cd"] != "in force",
        "stale": stream["stale_ind"],
        "waiting": stream["waiting_qty"],
    }
    return ", ".join(name for name, holds in states.items() if holds)


def _print_summary(found: "Status", stale_after: int) -> None:
    from trialhouse.answers.reader import UNFINISHED

    deliveries, streams = found.deliveries.rows, found.streams.rows
    stale = sum(row["stale_ind"] for row in streams)
    say(
        f"{counted(len(deliveries), 'delivery', 'deliveries')} in "
        f"{counted(len(streams), 'stream')}; {stale:,} stale (as of over {stale_after} days ago)."
    )
    if run := found.last_run:
        end = _RUN_ENDS.get(run["status_cd"], run["status_cd"])
        say(f"Last run: {run['started_ts']:%Y-%m-%d %H:%M} UTC, by {run['started_by_nm']}, {end}.")
    if found.is_unfinished:
        say(UNFINISHED)
    if found.lagging_models is None:
        say("This role cannot see what is waiting. Nor can it see what was refused.")
        return
    if found.refusals:
        say(f"Refused: {counted(len(found.refusals), 'transfer')}, listed above.")
    waiting = sum(row["waiting_ind"] for row in deliveries)
    changed = sum(row["changed_ind"] != 0 for row in found.live_tables)
    if waiting or found.lagging_models:
        say(
            f"Waiting: {counted(waiting, 'delivery', 'deliveries')}, and changes for "
            f"{counted(len(found.lagging_models), 'table')}. `trialhouse dbt build` takes them in."
        )
    if changed:
        say(f"Waiting: changes in {counted(changed, 'live table')}. `dbt run` takes them in.")
    elif not (waiting or found.lagging_models):
        say("Nothing is waiting.")
