"""All that the report shows, read in one transaction."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime

from trialhouse.answers import studies
from trialhouse.answers.reader import Reader, Row, bytewise
from trialhouse.answers.status import absorbed, read_refusals
from trialhouse.answers.studies import OF_STUDY
from trialhouse.report.scope import Scope
from trialhouse.report.weekly import Weekly, gather_weekly

MOST_STUDIES = 12

_STUDIES_BY_SIZE = """
    select study_id, filled_ind from $reporting.study_content where tenant_cd = %(tenant)s
    order by subject_qty desc, filled_ind desc, registry_only_ind nulls last, study_id collate "C"
"""
_KNOWN_IDS = "select * from $reporting.study_identity(%(as_of)s) where tenant_cd = %(tenant)s"
_DESIGN = f"""
    select entity_nm, key_txt, attribute_json, source_cd from $reporting.history(%(as_of)s)
    where {OF_STUDY} and valid_to_ts is null
        and entity_nm in ('study', 'study_protocol', 'arm', 'study_site', 'study_legal_sponsor')
    order by valid_from_ts, key_txt collate "C"
"""
_EVENTS = f"""
    select * from $reporting.daily_enrolment(%(as_of)s, %(cut)s) where {OF_STUDY}
    order by {bytewise("reached_dt, stage_cd")}
"""
_SCHEDULE = f"""
    select * from $reporting.schedule(%(as_of)s) where {OF_STUDY}
    order by arm_cd collate "C", order_seq
"""
_SPONSORSHIP = f"""
    select * from $reporting.sponsorship(%(as_of)s) where {OF_STUDY}
    order by role_cd <> 'SPONSOR', {bytewise("role_cd, valid_from_ts, party_nm")}
"""
# Milestones are events, and the two links only repeat that a subject or an arm came or went.
_TURNOVER = f"""
    select * from $reporting.daily_change(%(as_of)s)
    where {OF_STUDY} and tenant_sk = %(tenant_sk)s and entity_nm not in (
        'study_subject_milestone', 'biologic_entity_study_subject', 'arm_study_protocol'
    )
    order by {bytewise("changed_dt, entity_nm, change_cd")}
"""
_DELIVERIES = "{} and study_id = %(study)s and as_of_ts <= %(until)s order by delivery_num"


@dataclass(frozen=True)
class StudyFacts:
    id: str
    design: list[Row]
    enrolment: list[Row]
    disposition: list[Row]
    events: list[Row]
    schedule: list[Row]
    sponsorship: list[Row]
    turnover: list[Row]
    deliveries: list[Row]
    species: set[str]
    weekly: Weekly
    other_ids: list[str] = field(default_factory=list)
    """All the other ids of the same study."""
    others: list["StudyFacts"] = field(default_factory=list)
    """What is filed under those."""
    omitted_ids: list[str] = field(default_factory=list)
    """Those that have something filed under them, and no room on the page."""

    def described(self, entity: str) -> dict[str, Row]:
        """The attributes of each of the study's things of one kind, by its key."""
        return {r["key_txt"]: r["attribute_json"] for r in self.design if r["entity_nm"] == entity}


@dataclass(frozen=True)
class Facts:
    scope: Scope
    studies: list[StudyFacts]
    omitted_study_qty: int
    findings: list[Row]
    refusals: list[Row]
    omitted_refusal_qty: int


def gather(reader: Reader, wanted: list[str], scope: Scope) -> Facts:
    """The facts on the wanted studies, or with none, on the tenant's largest."""
    for study in wanted:
        studies.check_study(reader, study)
    rows = reader.ask(_STUDIES_BY_SIZE).rows
    identities = reader.ask(_KNOWN_IDS, as_of=scope.as_of).rows
    by_then = {row["study_id"]: row["main_study_id"] for row in identities}
    main_ids = {row["study_id"]: row["study_id"] for row in rows} | by_then
    groups = defaultdict(list)
    for row in rows:
        groups[main_ids[row["study_id"]]].append(row)
    asked = wanted or [r["study_id"] for r in rows if r["filled_ind"] and r["study_id"] in by_then]
    known = list(dict.fromkeys(main_ids[study] for study in asked))
    shown = [
        _whole(reader, groups[each], scope) for each in known[: None if wanted else MOST_STUDIES]
    ]
    ids = {name for study in shown for name in (study.id, *study.other_ids)}
    findings = studies.findings(reader, None, closed_too=False).rows
    if wanted:
        # A page on chosen studies may go to people who are not to know of the others.
        findings = [
            row | {"study_ids": own}
            for row in findings
            if (own := [name for name in row["study_ids"] if name in ids])
        ]
    refusals = read_refusals(reader) or []
    told = [row for row in refusals if not wanted or any(_names(row, each) for each in ids)]
    return Facts(
        scope=scope,
        studies=shown,
        omitted_study_qty=len(known) - len(shown),
        findings=findings,
        refusals=told,
        omitted_refusal_qty=len(refusals) - len(told),
    )


def _whole(reader: Reader, ids: list[Row], scope: Scope) -> StudyFacts:
    """A study goes by the id that most of its subjects are filed under."""
    first, *others = (row["study_id"] for row in ids)
    filled = [row["study_id"] for row in ids[1:] if row["filled_ind"]]
    return replace(
        _study(reader, first, scope),
        other_ids=sorted(others),
        others=[_study(reader, each, scope) for each in filled[:MOST_STUDIES]],
        omitted_ids=filled[MOST_STUDIES:],
    )


def _names(refusal: Row, study: str) -> bool:
    text = "{folder_nm}/{transfer_nm} {reason_txt}".format_map(refusal)
    return bool(re.search(rf"(?<![^\W_]){re.escape(study)}(?![^\W_])", text))


def _study(reader: Reader, study: str, scope: Scope) -> StudyFacts:
    as_of, cut = scope.as_of, scope.cut

    def rows(query: str) -> list[Row]:
        until = as_of or datetime.max
        return reader.ask(query, study=study, as_of=as_of, cut=cut, until=until).rows

    enrolment = studies.enrolment(reader, study, as_of, cut).rows
    treatments = studies.treatment_ends(reader, study, as_of, cut).rows if enrolment else []
    return StudyFacts(
        id=study,
        design=rows(_DESIGN),
        enrolment=enrolment,
        disposition=studies.disposition(reader, study, as_of, cut).rows,
        events=rows(_EVENTS),
        schedule=rows(_SCHEDULE),
        sponsorship=rows(_SPONSORSHIP),
        turnover=rows(_TURNOVER),
        deliveries=rows(_DELIVERIES.format(absorbed(reader))),
        species={row["species_cd"] for row in treatments if row["species_cd"]},
        weekly=gather_weekly(reader, study, scope, has_subjects=bool(enrolment)),
    )
