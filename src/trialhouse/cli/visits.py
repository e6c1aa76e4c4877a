"""`trialhouse visits`."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from trialhouse.cli.answer_formats import LISTED_PER_KIND, counted, export
from trialhouse.cli.answer_options import (
    AsOf,
    CutDate,
    Format,
    OutputFormat,
    Study,
    Tenant,
    Window,
    storable,
)
from trialhouse.cli.output import print_table, say, warn
from trialhouse.cli.study_ids import with_subjects

if TYPE_CHECKING:
    from trialhouse.answers.reader import Row

_LISTED = ("OVERDUE", "MISSED", "LATE", "EARLY", "UNPLANNED")


def visits(
    study: Study,
    site: Annotated[
        str | None, typer.Option(metavar="ID", callback=storable, help="Only this site.")
    ] = None,
    window: Window = None,
    list_all: Annotated[
        bool, typer.Option("--all", help="List every visit that did not go as planned.")
    ] = False,
    tenant: Tenant = "default",
    as_of: AsOf = None,
    cut_date: CutDate = None,
    output_format: OutputFormat = Format.TABLE,
) -> None:
    """Set a study's visits against its plan: done, early, late, missed, overdue and unplanned."""
    from trialhouse.answers import visits as answers
    from trialhouse.answers.near_matches import unknown
    from trialhouse.answers.reader import read_reporting
    from trialhouse.answers.studies import check_study
    from trialhouse.postgres.database import open_database

    with read_reporting(open_database(), tenant) as reader:
        check_study(reader, study)
        study = with_subjects(reader, study, as_of)
        answer = answers.visits(reader, study, as_of, cut_date, window)
        if site is not None and answer.rows:
            known = sorted({row["site_id"] for row in answer.rows} - {None})
            if site not in known:
                raise unknown(f"{study} has no visits at a site {site!r}.", site, known)
            answer = replace(answer, rows=[row for row in answer.rows if row["site_id"] == site])
        notes = answers.notes(reader, study, as_of, answer.rows)
    if output_format is not Format.TABLE:
        export(answer, output_format)
        for note in notes:
            warn(note)
    elif answer.rows:
        _print_summary(study + (f", site {site}" if site else ""), answer.rows, bool(cut_date))
        _print_exceptions(answer.rows, None if list_all else LISTED_PER_KIND)
        if notes:
            say("\n" + "\n".join(notes))
    else:
        say("\n".join(notes) or f"{study} has no visits by then.")


def _print_summary(title: str, rows: list["Row"], is_cut: bool) -> None:
    from trialhouse.answers.visits import STATUSES, by_visit

    subjects = counted(len({row["subject_id"] for row in rows}), "subject")
    day = "the cut date" if is_cut else "the day of the newest SV"
    say(f"{title}: the visits of {subjects} on {rows[0]['judged_dt']}, {day}.\n")
    present = {row["status_cd"] for row in rows}
    statuses = [s for s in STATUSES if s in present or s not in ("UPCOMING", "UNKNOWN")]

    def tally(some: list["Row"]) -> list[int]:
        counts = Counter(row["status_cd"] for row in some)
        return [counts[status] for status in statuses]

    lines = [
        [
            name + " *" * any(row["conditional_ind"] for row in own),
            _distinct(row["planned_day_qty"] for row in own),
            _distinct(map(_window, own)),
            *tally(own),
        ]
        for name, own in by_visit(rows).items()
    ]
    print_table(
        ["visit", "day", "window", *map(str.lower, statuses)],
        [*lines, ["(all)", None, None, *tally(rows)]],
    )
    sources = {row["window_source_cd"] for row in rows}
    if "OPTION" in sources:
        others = "the other" if "PROTOCOL" in sources else "these"
        say(f"No USDM protocol gives {others} visits a window, so it is that of --window.")
    if any(row["conditional_ind"] for row in rows):
        say("* Only some subjects make this visit, so none owes it.")


def _window(row: "Row") -> str | None:
    from trialhouse.answers.visits import window_of

    window = window_of(row)
    return f"-{window[0]}/+{window[1]} {row['window_source_cd'].lower()}" if window else None


def _distinct(values: Iterable[int | str | None]) -> str:
    """Arms may differ."""
    return ", ".join(map(str, sorted({value for value in values if value is not None})))


def _print_exceptions(rows: list["Row"], most: int | None) -> None:
    """Of each kind, those furthest outside their window, or else the latest."""
    listed: list[Row] = []
    left_out = 0
    for status in _LISTED:
        own = sorted((row for row in rows if row["status_cd"] == status), key=_gravity)[::-1]
        listed += own[:most]
        left_out += len(own) - len(own[:most])
    if not listed:
        return
    say()
    print_table(
        ["status", "site", "subject", "visit", "planned", "made", "from plan", "outside", "note"],
        (
            [
                row["status_cd"].lower(),
                *(row[name] for name in ("site_id", "subject_id", "visit_nm", "planned_dt")),
                *(row[name] for name in ("visit_dtc", "offset_day_qty", "outside_day_qty")),
                row["reason_txt"] or "repeat" * (row["note_cd"] == "REPEAT"),
            ]
            for row in listed
        ),
    )
    if left_out:
        say(f"{left_out:,} more are only counted. --all lists them.")


def _gravity(row: "Row") -> tuple[int, str]:
    return row["outside_day_qty"] or 0, str(row["visit_dtc"] or row["planned_dt"] or "")
