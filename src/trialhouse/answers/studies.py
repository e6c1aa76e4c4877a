"""What the commands ask about a study."""

from datetime import date, datetime

from trialhouse.answers.identity import study_ids
from trialhouse.answers.near_matches import unknown
from trialhouse.answers.reader import Answer, Reader, bytewise

STAGES = ("screened", "screening", "failed", "enrolled", "ongoing", "completed", "discontinued")
OF_STUDY = "tenant_cd = %(tenant)s and study_id = %(study)s"


def check_study(reader: Reader, study: str) -> None:
    studies = "select study_id from $atomic.study where tenant_sk = %(tenant_sk)s"
    if not reader.values(f"{studies} and study_id = %(study)s", study=study):
        problem = f"Tenant {reader.tenant!r} has no study {study!r}."
        raise unknown(problem, study, reader.values(studies))


def enrolment(reader: Reader, study: str, as_of: datetime | None, cut: date | None) -> Answer:
    return reader.ask(
        f"select * from $reporting.enrolment(%(as_of)s, %(cut)s) where {OF_STUDY}"
        f" order by {bytewise('site_id, arm_cd')}",
        study=study,
        as_of=as_of,
        cut=cut,
    )


def disposition(reader: Reader, study: str, as_of: datetime | None, cut: date | None) -> Answer:
    return reader.ask(
        f"select * from $reporting.disposition(%(as_of)s, %(cut)s) where {OF_STUDY}"
        f" order by {bytewise('site_id, arm_cd, status_cd, reason_cd')}",
        study=study,
        as_of=as_of,
        cut=cut,
    )


def treatment_ends(reader: Reader, study: str, as_of: datetime | None, cut: date | None) -> Answer:
    """Subjects by species and by the reason for which their treatment ended, if it has."""
    return reader.ask(
        "select species_cd, treatment_reason_cd, count(*) as subject_qty"
        f" from $reporting.subject_status(%(as_of)s, %(cut)s) where {OF_STUDY}"
        " group by species_cd, treatment_reason_cd"
        f" order by {bytewise('treatment_reason_cd, species_cd')}",
        study=study,
        as_of=as_of,
        cut=cut,
    )


def changes(reader: Reader, study: str, start: datetime | None, end: datetime | None) -> Answer:
    return reader.ask(
        f"select * from $reporting.change(%(start)s, %(end)s) where {OF_STUDY}"
        " and tenant_sk = %(tenant_sk)s"
        f" order by {bytewise('entity_nm, key_txt, change_cd, column_nm')}",
        study=study,
        start=start,
        end=end,
    )


def findings(reader: Reader, study: str | None, *, closed_too: bool) -> Answer:
    return reader.ask(
        f"""
        select * from $reporting.finding
        where tenant_cd = %(tenant)s
            and (
                cast(%(studies)s as text[]) is null or study_id = any(%(studies)s)
                or study_id is null and study_ids && %(studies)s
            )
            and (%(closed_too)s or open_ind = 1)
        order by
            {bytewise("kind_cd, open_ind desc, study_id, entity_nm, as_of_ts, row_num")},
            {bytewise("key_txt, column_nm, value_txt")}
        """,
        studies=study_ids(reader, study) if study else None,
        closed_too=closed_too,
    )


def is_blinded(reader: Reader) -> bool:
    return reader.values(
        "select has_column_privilege('$dimensional.study_subject_dimension', 'arm_cd', 'select')"
    ) == [False]
