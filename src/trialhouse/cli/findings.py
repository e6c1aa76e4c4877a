"""`trialhouse findings`."""

from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

from trialhouse.cli.answer_formats import brief_file, counted, export
from trialhouse.cli.answer_options import Format, OnlyStudy, OutputFormat, Tenant
from trialhouse.cli.output import print_table, say

if TYPE_CHECKING:
    from trialhouse.answers.reader import Row

_SHOWN_PER_KIND = 50
_HEADINGS = {
    "entity_nm": "in",
    "key_txt": "key",
    "column_nm": "column",
    "value_txt": "value",
    "row_num": "row",
}


def findings(
    tenant: Tenant = "default",
    study: OnlyStudy = None,
    closed_too: Annotated[
        bool, typer.Option("--all", help="Also those that a later delivery has closed.")
    ] = False,
    output_format: OutputFormat = Format.TABLE,
) -> None:
    """List what is odd in the input, and what to do about it."""
    from trialhouse.answers import studies
    from trialhouse.answers.reader import read_reporting
    from trialhouse.postgres.database import open_database

    with read_reporting(open_database(), tenant) as reader:
        answer = studies.findings(reader, study, closed_too=closed_too)
        if study and not answer.rows:
            studies.check_study(reader, study)
    if output_format is not Format.TABLE:
        export(answer, output_format)
        return
    for _, of_kind in groupby(answer.rows, key=lambda row: row["kind_cd"]):
        _print_kind(list(of_kind))
    open_qty = sum(row["open_ind"] for row in answer.rows)
    closed = f", {len(answer.rows) - open_qty:,} closed" if closed_too else ""
    say(f"{counted(open_qty, 'open finding')}{closed}.")


def _print_kind(rows: list["Row"]) -> None:
    first = rows[0]
    say(f"{first['kind_cd']}: {first['kind_descr']}.\n{first['remedy_txt']}\n")
    print_table(
        ["study", *_HEADINGS.values(), "file", "state"],
        (
            [
                ", ".join(row["study_ids"]),
                *(row[name] for name in _HEADINGS),
                brief_file(row["file_nm"]),
                "open" if row["open_ind"] else "closed",
            ]
            for row in rows[:_SHOWN_PER_KIND]
        ),
    )
    if len(rows) > _SHOWN_PER_KIND:
        say(f"And {len(rows) - _SHOWN_PER_KIND:,} more, which --format csv lists.")
    say()
