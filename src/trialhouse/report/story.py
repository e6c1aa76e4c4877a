"""All that a subject's story shows: one person, under every id and in every study."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

from trialhouse.answers import studies, visits
from trialhouse.answers.comparison import Comparison
from trialhouse.answers.identity import person_ids, study_ids
from trialhouse.answers.near_matches import candidates_among, unknown
from trialhouse.answers.reader import Answer, Reader, Row, bytewise
from trialhouse.answers.studies import OF_STUDY
from trialhouse.errors import TrialhouseError
from trialhouse.report import words
from trialhouse.report.scope import Scope

_TOLD = {
    "doses": {"EX", "EC"},
    "visits": {"SV"},
    "adverse events": {"AE"},
    "laboratory values": {"LB"},
}

_AS_OF = "coalesce(cast(%(as_of)s as timestamp), 'infinity')"
_HOLDS = f"valid_from_ts <= {_AS_OF} and (valid_to_ts is null or valid_to_ts > {_AS_OF})"
_OF_TENANT = "where tenant_sk = %(tenant_sk)s"
_IDS = f"select subject_id as id from $atomic.study_subject {_OF_TENANT}"
_LINKS = f"select * from $reporting.participation(%(as_of)s) {_OF_TENANT}"
_NAMED = f"""
    select distinct study_id, subject_id from $dimensional.study_subject_dimension
    {_OF_TENANT} and subject_id = %(id)s and valid_from_ts <= {_AS_OF}
"""
_OF_SUBJECT = f"{OF_STUDY} and subject_id = %(subject)s"
_STATUS = f"select * from $reporting.subject_status(%(as_of)s, %(cut)s) where {_OF_SUBJECT}"
_RECORDS = f"""
    select * from $reporting.subject_story(%(as_of)s, %(cut)s) where {_OF_SUBJECT}
    order by {bytewise("start_dt, start_dtc, kind_cd, category_cd, label_txt")},
        study_observation_sk
"""
_ARM_NAMES = f"""
    select arm_cd, arm_nm from $dimensional.arm_dimension
    {_OF_TENANT} and study_id = %(study)s and {_HOLDS} and arm_nm is not null
"""
_SENT = f"""
    select distinct dataset_nm from $atomic.dataset_part
    {_OF_TENANT} and study_id = %(study)s and as_of_ts <= {_AS_OF}
"""


@dataclass(frozen=True)
class Participation:
    study: str
    subject: str
    status: Row | None
    """None for a subject that DM lacks, or that was screened after the cut date."""
    arm_names: dict[str, str]
    records: list[Row]
    datasets: set[str]
    """Those that the study had delivered."""
    compared_with: datetime | None
    unmarked: list[Row]
    """The variables that came to a dataset or went from it, and so differ in all of its records."""


@dataclass(frozen=True)
class Story:
    id: str
    scope: Scope
    other_ids: list[str]
    participations: list[Participation]
    pools: list[Row]

    def days(self) -> list[tuple[str, str, list[Row]]]:
        """Each day and study with its records. A partial date is a day of its own."""
        days = defaultdict(list)
        for record in (record for each in self.participations for record in each.records):
            day = (record["start_dtc"] or "")[:10] if record["start_dt"] else ""
            days[record["start_dt"] or date.max, day, record["study_id"]].append(record)
        order = list(words.KINDS)
        return [
            (*key[1:], sorted(days[key], key=lambda record: order.index(record["kind_cd"])))
            for key in sorted(days)
        ]

    def gaps(self) -> Iterator[str]:
        """What the timeline lacks for another reason than that nothing happened."""
        for study, sent in {each.study: each.datasets for each in self.participations}.items():
            lacking = [what for what, names in _TOLD.items() if not names & sent]
            if lacking:
                yield f"{study} has sent no dataset of {' or '.join(lacking)}."
        records = [record for each in self.participations for record in each.records]
        if undated := sum(not record["start_dt"] for record in records):
            yield f"Records with no date, which are only under Day by day: {undated:,}."
        if partial := sum(len(each["start_dtc"]) < 10 for each in records if each["start_dt"]):
            yield f"Records with a partial date, which stand on its first day: {partial:,}."
        if self.pools:
            names = ", ".join(row["subject_id"] for row in self.pools)
            yield f"Pooled samples are in the story of their pool: {names}."


def gather_story(reader: Reader, wanted: str, only: list[str], scope: Scope) -> Story:
    """`wanted` is a person's id or a subject's. With `only`, other studies are left out."""
    reader.require_datasets()
    as_of = scope.as_of
    for study in only:
        studies.check_study(reader, study)
    allowed = {name for study in only for name in study_ids(reader, study, as_of)}

    def rows(query: str, **more: object) -> list[Row]:
        found = reader.ask(query, id=wanted, as_of=as_of, **more).rows
        return [row for row in found if not only or row["study_id"] in allowed]

    named = rows(_NAMED)
    holders = [row for row in rows(f"{_LINKS} and subject_id = %(id)s") if not row["pool_ind"]]
    people = person_ids(reader, wanted, as_of) or _one_person(reader, wanted, holders, as_of)
    links = rows(f"{_LINKS} and biologic_entity_id = any(%(people)s)", people=people)
    own = {_subject(row) for row in links if not row["pool_ind"]}
    # A subject that has no person stands for the one of its own id, as it would in DM.
    own |= set(map(_subject, named)) - set(map(_subject, holders))
    if not own:
        where = f" in {', '.join(only)}" if only else ""
        problem = f"Tenant {reader.tenant!r} has no subject {wanted!r}{where}"
        known = reader.values(candidates_among(_IDS), id=wanted)
        if wanted in known or people:
            raise TrialhouseError(f"{problem}{' by then' if as_of else ''}.")
        raise unknown(f"{problem}.", wanted, known)
    participations = [_participation(reader, *subject, scope) for subject in sorted(own)]
    return Story(
        id=wanted,
        scope=scope,
        other_ids=sorted({subject for _, subject in own} - {wanted}),
        participations=sorted(participations, key=_first_day),
        pools=sorted((row for row in links if row["pool_ind"]), key=_subject),
    )


def _subject(row: Row) -> tuple[str, str]:
    return row["study_id"], row["subject_id"]


def _one_person(
    reader: Reader, wanted: str, holders: list[Row], as_of: datetime | None
) -> list[str]:
    """The ids of the person whose subjects have this id. Two people get no story together."""
    ids = sorted({row["biologic_entity_id"] for row in holders})
    people = person_ids(reader, ids[0], as_of) if ids else []
    if not set(ids) <= set(people):
        raise TrialhouseError(
            f"{wanted!r} is the subject id of several people. Name the study too, or give one of "
            f"these ids: {', '.join(ids)}."
        )
    return people


def _first_day(participation: Participation) -> date:
    days = [row["start_dt"] for row in participation.records]
    days.append((participation.status or {}).get("screened_dt"))
    first: date = min(filter(None, days), default=date.max)
    return first


def _participation(reader: Reader, study: str, subject: str, scope: Scope) -> Participation:
    def ask(query: str) -> Answer:
        return reader.ask(query, study=study, subject=subject, as_of=scope.as_of, cut=scope.cut)

    told = ask(_RECORDS)
    comparison = Comparison.of(reader, study, None, scope.as_of)
    unmarked = _unmark(told.rows, comparison.variables())
    _end_single_doses(told.rows)
    judged = visits.visits(reader, study, scope.as_of, scope.cut, scope.window).rows
    return Participation(
        study=study,
        subject=subject,
        status=next(iter(ask(_STATUS).rows), None),
        arm_names={row["arm_cd"]: row["arm_nm"] for row in ask(_ARM_NAMES).rows},
        records=_with_timing(told, [row for row in judged if row["subject_id"] == subject]),
        datasets={row["dataset_nm"] for row in ask(_SENT).rows},
        compared_with=comparison.start,
        unmarked=unmarked,
    )


def _unmark(records: list[Row], variables: list[Row]) -> list[Row]:
    """Take these variables out of the records' changes, and return those that were in any."""
    changed = [record for record in records if record["change_cd"] == "CHANGED"]
    found = []
    for variable in variables:
        own = (record for record in changed if record["dataset_nm"] == variable["dataset_nm"])
        if [record for record in own if record["change_json"].pop(variable["column_nm"], None)]:
            found.append(variable)
    for record in changed:
        record["change_cd"] = "CHANGED" if record["change_json"] else None
    return found


def _end_single_doses(records: list[Row]) -> None:
    """Where none of several doses has an end, each was given once, and none goes on."""
    doses = [r for r in records if r["kind_cd"] == "DOSE" and r["change_cd"] != "REMOVED"]
    if len({dose["start_dtc"] for dose in doses}) > 1 and not any(d["end_dtc"] for d in doses):
        for dose in doses:
            dose.update(end_dt=dose["start_dt"], end_dtc=dose["start_dtc"])


def _with_timing(told: Answer, judged: list[Row]) -> list[Row]:
    """Each visit that was off plan gets a `timing`, and one that SV lacks gets a record."""
    held = {row["study_observation_sk"]: row for row in told.rows if row["change_cd"] != "REMOVED"}
    records = list(told.rows)
    for visit in judged:
        if timing := words.timing(visit):
            if not (record := held.get(visit["study_observation_sk"])):
                record = dict.fromkeys(told.columns) | {"kind_cd": "VISIT", "occurred_ind": 0}
                records.append(record)
                record.update(study_id=visit["study_id"], label_txt=visit["visit_nm"])
            if not (record["occurred_ind"] or record["start_dt"]) and visit["planned_dt"]:
                record.update(start_dt=visit["planned_dt"], start_dtc=str(visit["planned_dt"]))
            record["timing"] = timing
    return records
