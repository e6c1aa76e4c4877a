"""A study's visits against its plan."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date, datetime

from trialhouse.answers.reader import Answer, Reader, Row, bytewise
from trialhouse.answers.studies import OF_STUDY

STATUSES = ("DONE", "EARLY", "LATE", "MISSED", "OVERDUE", "UPCOMING", "UNKNOWN", "UNPLANNED")
_UNJUDGED = {
    "ARM_HIDDEN": "TV differs by arm, and this role may not read the arms",
    "NO_ARM": "TV differs by arm, and the subject has none of its arms",
    "NO_PLANNED_DAY": "there is no VISITDY",
    "NO_DAY_ONE": "the subject has no day 1 (a whole RFSTDTC)",
    "NO_WHOLE_DATE": "the date is partial or missing",
    "BEFORE_DAY_ONE": "the visit is before day 1, and the protocol gives no window",
}
_HELD = """
    select
        exists (select 1 from $dimensional.study_visit_fact where {held}) as has_sv,
        exists (
            select 1 from $dimensional.activity_dimension
            where {held} and starts_with(activity_id, 'VISIT:')
        ) as has_tv,
        exists (select 1 from $dimensional.milestone_meaning where {held}) as has_ds
""".format(
    held="""
        tenant_sk = (select tenant_sk from $atomic.tenant where tenant_cd = %(tenant)s)
        and study_id = %(study)s and valid_from_ts <= %(until)s
        and (valid_to_ts is null or valid_to_ts > %(until)s)
    """
)


def visits(
    reader: Reader, study: str, as_of: datetime | None, cut: date | None, window: int | None = None
) -> Answer:
    reader.require_datasets()
    return reader.ask(
        f"select * from $reporting.visit(%(as_of)s, %(cut)s, %(window)s) where {OF_STUDY}"
        f" order by {bytewise('site_id, subject_id')}, coalesce(visit_dt, planned_dt), visit_num,"
        f" {bytewise('visit_dtc')}, study_observation_sk",
        study=study,
        as_of=as_of,
        cut=cut,
        window=window,
    )


def window_of(row: Row) -> tuple[int, int] | None:
    """How many days early and late a visit may be. None too where the calendar's end cuts that."""
    if not row["window_source_cd"] or row["window_to_dt"] == date.max:
        return None
    planned = row["planned_dt"]
    return (planned - row["window_from_dt"]).days, (row["window_to_dt"] - planned).days


def by_visit(rows: Iterable[Row]) -> dict[str, list[Row]]:
    """The rows of each planned visit in the order of their numbers, and then the unplanned ones."""
    planned: dict[str, list[Row]] = defaultdict(list)
    unplanned = []
    for row in sorted(rows, key=lambda row: (row["visit_num"] is None, row["visit_num"])):
        if row["status_cd"] == "UNPLANNED":
            unplanned.append(row)
        else:
            planned[row["visit_nm"] or f"(visit {row['visit_num']})"].append(row)
    return {**planned, **({"(unplanned)": unplanned} if unplanned else {})}


def notes(reader: Reader, study: str, as_of: datetime | None, rows: list[Row]) -> list[str]:
    """What a reader must know so as not to take the rows for more than they say."""
    held = reader.ask(_HELD, study=study, until=as_of or datetime.max).rows[0]
    if not held["has_sv"]:
        by_then = " by then" if as_of else ""
        return [f"{study} has no record of SV{by_then} that this role may read."]
    told = []
    if not held["has_tv"]:
        told.append("There is no TV, so a visit that SV does not name cannot be seen to be owed.")
    if not held["has_ds"] and any(row["status_cd"] == "OVERDUE" for row in rows):
        told.append("There is no disposition, so a subject with overdue visits may have left.")
    if rows and rows[0]["judged_dt"] > rows[0]["sent_dt"]:
        told.append(
            f"The cut date lies after the newest SV, of {rows[0]['sent_dt']}. "
            "A visit that was made since then shows as overdue."
        )
    unjudged = Counter(row["note_cd"] for row in rows if row["status_cd"] in ("DONE", "UNKNOWN"))
    told += [
        f"Not judged, as {reason}: {unjudged[code]:,}."
        for code, reason in _UNJUDGED.items()
        if unjudged[code]
    ]
    return told
