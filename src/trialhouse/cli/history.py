"""`trialhouse history`."""

from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

from trialhouse.cli.answer_formats import brief_file, brief_time, brief_values, export
from trialhouse.cli.answer_options import AsOf, Format, OnlyStudy, OutputFormat, Tenant, storable
from trialhouse.cli.output import print_table, say

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from trialhouse.answers.reader import Row


def history(
    wanted: Annotated[
        str,
        typer.Argument(
            metavar="ID",
            callback=storable,
            help="A person, subject, study, site, arm, activity, resource or sponsor.",
        ),
    ],
    tenant: Tenant = "default",
    study: OnlyStudy = None,
    as_of: AsOf = None,
    output_format: OutputFormat = Format.TABLE,
) -> None:
    """Show every version of a thing, with its links and milestones.

    In the table, a later version shows only the values that changed.
    """
    from trialhouse.answers.history import history as read_history
    from trialhouse.answers.reader import read_reporting
    from trialhouse.answers.studies import check_study
    from trialhouse.postgres.database import open_database

    with read_reporting(open_database(), tenant) as reader:
        if study:
            check_study(reader, study)
        answer = read_history(reader, wanted, study, as_of)
    if output_format is not Format.TABLE:
        export(answer, output_format)
        return
    if not answer.rows:
        say(f"{wanted} has no version there and then.")
    sections = groupby(answer.rows, key=lambda row: (row["entity_nm"], row["study_id"]))
    for position, ((entity, study_id), rows) in enumerate(sections):
        print_table(
            ["key", "valid from", "valid to", "effective", "values", "from"],
            _lines(rows),
            title="\n" * bool(position) + entity + (f" in {study_id}" if study_id else ""),
        )


def _period(first_day: object, last_day: object) -> str:
    return f"{first_day or ''} to {last_day or ''}".removesuffix(" to ").strip()


def _lines(rows: "Iterable[Row]") -> "Iterator[list[str]]":
    previous: Row | None = None
    for row in rows:
        is_same_key = previous is not None and previous["key_json"] == row["key_json"]
        before = previous["attribute_json"] if previous and is_same_key else {}
        values = dict.fromkeys(before) | row["attribute_json"]
        yield [
            "" if is_same_key else row["key_txt"],
            brief_time(row["valid_from_ts"]),
            brief_time(row["valid_to_ts"]),
            _period(row["effective_from_dt"], row["effective_to_dt"]),
            brief_values({k: values[k] for k in sorted(values) if values[k] != before.get(k)}),
            brief_file(row["file_nm"]) or row["source_cd"],
        ]
        previous = row
