"""`trialhouse changes`."""

from collections import Counter, defaultdict
from typing import TYPE_CHECKING

from trialhouse.cli.answer_formats import (
    LISTED_PER_KIND,
    brief_file,
    brief_values,
    export,
    only_counted,
)
from trialhouse.cli.answer_options import (
    End,
    Format,
    ListAll,
    OutputFormat,
    Start,
    Study,
    Tenant,
    check_span,
)
from trialhouse.cli.compare import command_line, no_difference
from trialhouse.cli.output import explain, print_table, say, warn

if TYPE_CHECKING:
    from trialhouse.answers.reader import Row


def changes(
    study: Study,
    start: Start = None,
    end: End = None,
    tenant: Tenant = "default",
    list_all: ListAll = False,
    output_format: OutputFormat = Format.TABLE,
) -> None:
    """Show what differs in a study between two source times, and which delivery brought it."""
    from trialhouse.answers import studies
    from trialhouse.answers.comparison import Comparison
    from trialhouse.answers.identity import study_ids
    from trialhouse.answers.reader import read_reporting
    from trialhouse.postgres.database import open_database

    check_span(start, end)
    with read_reporting(open_database(), tenant) as reader:
        studies.check_study(reader, study)
        if others := [each for each in study_ids(reader, study, end) if each != study]:
            warn(f"This is what is filed under {study}. The study is also {', '.join(others)}.")
        comparison = Comparison.of(reader, study, start, end)
        answer = studies.changes(reader, study, comparison.start, end)
        has_more = comparison.has_changes(beyond_model=bool(answer.rows))
        nothing = "" if answer.rows or has_more else no_difference(comparison)

    pointer = f"`{command_line(study, tenant, start, end)}` shows them."
    more = f"The datasets have other changes too. {pointer}"
    if not answer.rows:
        more = f"The model is as it was, but the datasets have changes. {pointer}"
    if output_format is not Format.TABLE:
        export(answer, output_format)
        if has_more:
            warn(more)
    elif answer.rows:
        _print_changes(_lines(answer.rows), list_all)
        if has_more:
            explain(f"\n{more}")
    else:
        explain(nothing or more)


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
    listed = [line for line in lines if list_all or kinds[tuple(line[:3])] <= LISTED_PER_KIND]
    if listed:
        say()
        print_table(["entity", "change", "column", "key", "old", "new", "from"], listed)
    if len(listed) < len(lines):
        explain(f"\n{only_counted(len(lines) - len(listed))}")
