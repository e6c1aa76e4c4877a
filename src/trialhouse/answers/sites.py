"""A study's sites, side by side."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

from trialhouse.answers.reader import Answer, Reader, Row
from trialhouse.answers.studies import OF_STUDY

MEASURES = {
    "failed": "screen failures",
    "discontinued": "discontinuations",
    "event": "emergent adverse events",
    "deviation": "protocol deviations",
    "missed": "missed and overdue visits",
}
_NOTES = {
    "NO_DS": (
        "No DS: discontinuations are unknown. Time on study and overdue visits count those who "
        "have left too."
    ),
    "NO_AE": "No AE: adverse events are unknown.",
    "NO_DV": "No DV: protocol deviations are unknown.",
    "NO_SV": "No SV: missed visits are unknown.",
    "NO_TV": "No TV: missed visits are unknown.",
    "ARM_HIDDEN": (
        "TV differs by arm, and this role may not read the arms: missed visits are unknown."
    ),
    "UNTIMED_SUBJECTS": "Subjects with no known start or end are left out of the years and rates.",
    "NOT_RESENT": "The last transfer sent no dataset for a second time: changes are unknown.",
}


@dataclass(frozen=True)
class Mark:
    """A measure in which a site is out of line."""

    site_id: str
    measure: str
    side: str
    observed: float
    expected: float
    z: float


def sites(
    reader: Reader, study: str, as_of: datetime | None, cut: date | None, window: int | None = None
) -> Answer:
    reader.require_datasets()
    return reader.ask(
        f"select * from $reporting.site(%(as_of)s, %(cut)s, %(window)s) where {OF_STUDY}"
        ' order by site_id collate "C"',
        study=study,
        as_of=as_of,
        cut=cut,
        window=window,
    )


def total(rows: list[Row]) -> Row:
    """The `_qty` columns for the whole study. What no site knows stays unknown."""
    sums: Row = {}
    for name in (name for name in rows[0] if name.endswith("_qty")):
        known = [row[name] for row in rows if row[name] is not None]
        sums[name] = sum(known) if known else None
    timed = [row for row in rows if row["event_rate_qty"] is not None]
    years = sum(row["subject_year_qty"] for row in timed)
    events = sum(row["event_rate_qty"] * row["subject_year_qty"] for row in timed)
    return sums | {"event_rate_qty": events / years if years else None}


def marks(rows: list[Row]) -> Iterator[Mark]:
    for row in rows:
        for code, measure in MEASURES.items():
            if side := row[f"{code}_mark_cd"]:
                figures = (row["funnel_json"][code][name] for name in ("observed", "expected", "z"))
                yield Mark(row["site_id"], measure, side.lower(), *figures)


def notes(rows: list[Row]) -> list[str]:
    """Why figures are missing, or may be too low."""
    codes = {code for row in rows for code in (row["note_txt"] or "").split()}
    told = [text for code, text in _NOTES.items() if code in codes]
    if "ARM_HIDDEN" not in codes and (number := sum(row["unknown_visit_qty"] or 0 for row in rows)):
        told.append(f"Visits that may be owed, and are not counted: {number:,}.")
    return told
