"""`trialhouse changes`."""

from collections import Counter, defaultdict
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from trialhouse.cli.answer_formats import brief_file, brief_values, export
from trialhouse.cli.answer_options import Format, OutputFormat, Study, Tenant, time_option
from trialhouse.cli.output import print_table, say

if TYPE_CHECKING:
    from trialhouse.answers.reader import Row

_LISTED_PER_KIND = 20


def changes(
    study: Study,
    start: Annotated[
        datetime | None,
        time_option("--from", "The earlier source time. Default: the last transfer but one."),
    ] = None,
    end: Annotated[
        datetime | None, time_option("--to", "The later source time. Default: now.")
    ] = None,
    tenant: Tenant = "default",
    list_all: Annotated[
        bool, typer.Option("--all", help="List every change, however many are of one kind.")
    ] = False,
    output_format: OutputFormat = Format.TABLE,
) -> None:
    """Show what differs in a study between two source times, and which delivery brought it."""
    from trialhouse.answers import studies
    from trialhouse.answers.reader import read_reporting
    from trialhouse.postgres.database import open_database

    if start and end and start > end:
        raise typer.BadParameter("--from lies after --to. Swap them.")
    with read_reporting(open_database(), tenant) as reader:
        studies.check_study(reader, study)
        answer = studies.changes(reader, study, start, end)
    if output_format is not Format.TABLE:
        export(answer, output_format)
    elif answer.rows:
        _print_changes(_lines(answer.rows), list_all)
    else:
        say("Nothing changed.")


def _lines(rows: list["Row"]) -> list[list[str]]:
    """One line for each changed column, but only one for a key that came or went."""
    groups = defaultdict(list)
    for row in rows:
        column = row["column_nm"] if row["change_cd"] == "CHANGED" else ""
        groups[row["entity_nm"], row["change_cd"], column, str(row["key_json"])].append(row)
    lines = []
    for (entity, change, column, _), group in groups.items():
        sides = [
            group[0][side]
            if column
            else brief_values({row["column_nm"]: row[side] for row in group if row[side]})
            for side in ("old_value_txt", "new_value_txt")
        ]
        last = max(group, key=lambda row: row["changed_ts"])
        origin = brief_file(last["file_nm"]) or last["source_cd"]
        lines.append([entity, change.lower(), column, last["key_txt"], *sides, origin])
    return sorted(lines, key=lambda line: line[:3])


def _print_changes(lines: list[list[str]], list_all: bool) -> None:
    kinds = Counter(tuple(line[:3]) for line in lines)
    print_table(
        ["entity", "change", "column", "keys"], ([*kind, kinds[kind]] for kind in sorted(kinds))
    )
    listed = [line for line in lines if list_all or kinds[tuple(line[:3])] <= _LISTED_PER_KIND]
    if listed:
        say()
        print_table(["entity", "change", "column", "key", "old", "new", "from"], listed)
    if len(listed) < len(lines):
        say(
            f"\n{len(lines) - len(listed):,} changes are only counted, as there are over "
            f"{_LISTED_PER_KIND} of their kind. --all lists them."
        )
