"""`trialhouse compare`."""

import shlex
from collections import defaultdict
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from trialhouse.cli.answer_formats import LISTED_PER_KIND, brief_time, export, only_counted
from trialhouse.cli.answer_options import (
    End,
    Format,
    ListAll,
    OutputFormat,
    Start,
    Study,
    Tenant,
    check_span,
    storable,
)
from trialhouse.cli.output import print_table, say
from trialhouse.cli.study_ids import with_subjects

if TYPE_CHECKING:
    from trialhouse.answers.comparison import Comparison, Summary
    from trialhouse.answers.reader import Row

_NAMED_VARIABLES = 4
_LONGEST_VALUE = 200


def compare(
    study: Study,
    start: Start = None,
    end: End = None,
    dataset: Annotated[
        str | None, typer.Option(metavar="NAME", callback=storable, help="Only this one, as AE.")
    ] = None,
    tenant: Tenant = "default",
    list_all: ListAll = False,
    output_format: OutputFormat = Format.TABLE,
) -> None:
    """Compare a study's datasets at two source times, record by record and cell by cell."""
    from trialhouse.answers.comparison import Comparison
    from trialhouse.answers.reader import read_reporting
    from trialhouse.postgres.database import open_database

    check_span(start, end)
    with read_reporting(open_database(), tenant) as reader:
        study = with_subjects(reader, study, None)
        comparison = Comparison.of(reader, study, start, end).checked(dataset)
        if output_format is not Format.TABLE:
            export(comparison.every_row(), output_format)
            return
        summary = comparison.summary(None if list_all else LISTED_PER_KIND)
        since = brief_time(comparison.start) or "before its first transfer"
        hidden = ", as far as a blinded role may read" if comparison.is_blinded() else ""
        say(f"{study} from {since} to {brief_time(end) or 'now'}{hidden}\n")
        if summary.changes or summary.variables:
            _print_summary(summary, name_all=list_all or dataset is not None)
            _print_changes(summary, list_all)
        else:
            say(no_difference(comparison))


def command_line(study: str, tenant: str, start: datetime | None, end: datetime | None) -> str:
    """This command, as a user would type it."""
    options = {
        "--tenant": "" if tenant == "default" else tenant,
        "--from": brief_time(start),
        "--to": brief_time(end),
    }
    given = [word for option in options.items() if option[1] for word in option]
    return shlex.join(["trialhouse", "compare", study, *given])


def no_difference(comparison: "Comparison") -> str:
    if comparison.is_blinded():
        return "Nothing that a blinded role may read has changed."
    return "Records were only renumbered." if comparison.has_new_versions() else "Nothing changed."


def _print_summary(summary: "Summary", *, name_all: bool) -> None:
    """A line for each dataset, and one for each variable that is new or was dropped."""
    counts = summary.counts()
    if counts:
        print_table(
            ["dataset", "added", "removed", "changed cells", "in"],
            (
                [
                    name,
                    *(sum(kinds[change].values()) for change in ("ADDED", "REMOVED", "CHANGED")),
                    _most_changed(kinds["CHANGED"], name_all),
                ]
                for name, kinds in counts.items()
            ),
        )
    if counts and summary.variables:
        say()
    _print_variables(summary.variables)


def _most_changed(cells: dict[str, int], name_all: bool) -> str:
    named = [f"{name} ({cells[name]:,})" for name in sorted(cells, key=lambda name: -cells[name])]
    if name_all or len(named) <= _NAMED_VARIABLES:
        return ", ".join(named)
    return (
        f"{', '.join(named[: _NAMED_VARIABLES - 1])} and {len(named) - _NAMED_VARIABLES + 1} more"
    )


def _print_variables(variables: list["Row"]) -> None:
    """Variables that came to the same datasets, or went from them, share a line."""
    datasets = defaultdict(list)
    for row in variables:
        datasets[row["is_new"], row["column_nm"]].append(row["dataset_nm"])
    lines = defaultdict(list)
    for (is_new, variable), names in datasets.items():
        lines[f"{'New in' if is_new else 'Dropped from'} {', '.join(names)}"].append(variable)
    for where in sorted(lines):
        say(f"{where}: {', '.join(lines[where])}".replace("\n", r"\n"))


def _print_changes(summary: "Summary", list_all: bool) -> None:
    rows = summary.of_records()
    listed = [row for row in rows if list_all or row["kind_qty"] <= LISTED_PER_KIND]
    if listed:
        say()
        print_table(
            ["dataset", "change", "key", "variable", "old", "new"],
            (
                [
                    row["dataset_nm"],
                    row["change_cd"].lower(),
                    row["key_txt"],
                    row["column_nm"],
                    _cut(row["old_value_txt"]),
                    _cut(row["new_value_txt"]),
                ]
                for row in listed
            ),
        )
    if unlisted := sum(row["kind_qty"] for row in rows if row["place_num"] == 1) - len(listed):
        say(f"\n{only_counted(unlisted)}")


def _cut(value: str | None) -> str | None:
    return f"{value[:_LONGEST_VALUE]}..." if value and len(value) > _LONGEST_VALUE else value
