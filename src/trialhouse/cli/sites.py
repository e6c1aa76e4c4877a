"""`trialhouse sites`."""

from decimal import Decimal
from typing import TYPE_CHECKING

from trialhouse.cli.answer_formats import brief_time, counted, export
from trialhouse.cli.answer_options import (
    AsOf,
    CutDate,
    Format,
    OutputFormat,
    Study,
    Tenant,
    Window,
)
from trialhouse.cli.output import print_table, say, warn
from trialhouse.cli.study_ids import with_subjects

if TYPE_CHECKING:
    from trialhouse.answers.reader import Row

_COLUMNS = {
    "screened": "screened_qty",
    "failed": "failed_qty",
    "enrolled": "enrolled_qty",
    "left": "discontinued_qty",
    "years": "subject_year_qty",
    "AEs": "adverse_event_qty",
    "per year": "event_rate_qty",
    "DV": "deviation_qty",
    "missed": "missed_visit_qty",
    "overdue": "overdue_visit_qty",
    "changed": "changed_value_qty",
    "removed": "removed_record_qty",
}


def sites(
    study: Study,
    window: Window = None,
    tenant: Tenant = "default",
    as_of: AsOf = None,
    cut_date: CutDate = None,
    output_format: OutputFormat = Format.TABLE,
) -> None:
    """Compare a study's sites, and mark those that are out of line."""
    from trialhouse.answers import sites as answers
    from trialhouse.answers.reader import read_reporting
    from trialhouse.answers.studies import check_study, is_blinded
    from trialhouse.postgres.database import open_database

    with read_reporting(open_database(), tenant) as reader:
        check_study(reader, study)
        study = with_subjects(reader, study, as_of)
        answer = answers.sites(reader, study, as_of, cut_date, window)
        notes = answers.notes(answer.rows)
        if not answer.rows:
            notes.append(f"{study} has no subjects{' by then' if as_of or cut_date else ''}.")
        elif answer.rows[0]["changed_since_ts"] and is_blinded(reader):
            notes.append("Changes are counted only in what this role may read.")
    if output_format is not Format.TABLE:
        export(answer, output_format)
    elif answer.rows:
        _print_sites(study, answer.rows)
        _print_marks(answer.rows)
    for note in notes:
        (say if output_format is Format.TABLE else warn)(note)


def _print_sites(study: str, rows: list["Row"]) -> None:
    from trialhouse.answers.sites import total

    say(f"{study}: {counted(sum(row['site_id'] is not None for row in rows), 'site')}.\n")
    print_table(
        ["site", *_COLUMNS, ""],
        (
            [
                row["site_id"] or "(none)",
                *(_figure(row[name]) for name in _COLUMNS.values()),
                "*" * row["outlier_ind"],
            ]
            for row in [*rows, total(rows) | {"site_id": "(all)", "outlier_ind": 0}]
        ),
    )
    say("left: discontinued. per year: treatment-emergent AEs per subject-year. DV: deviations.")
    if since := rows[0]["changed_since_ts"]:
        say(f"changed values and removed records: since the transfer of {brief_time(since)}.")
    say()


def _figure(value: int | Decimal | None) -> int | Decimal | str:
    if value is None:
        return "?"
    return round(value, 1) if isinstance(value, Decimal) else value


def _print_marks(rows: list["Row"]) -> None:
    from trialhouse.answers.sites import marks

    lines = [
        [m.site_id, m.measure, m.side, round(m.observed), round(m.expected, 1), round(m.z, 1)]
        for m in marks(rows)
    ]
    if lines:
        say("* Outside the 99.8% limits of a funnel plot:")
        print_table(["site", "in", "is", "observed", "expected", "z"], lines)
        say()
    elif any(row["funnel_json"] for row in rows):
        say("No site is outside the 99.8% limits of a funnel plot.")
    else:
        say("There is too little to compare the sites by.")
