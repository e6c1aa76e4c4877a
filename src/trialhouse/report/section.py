"""One study's part of the page, from the facts of all of its ids."""

from collections import Counter, defaultdict
from datetime import date
from typing import Any

from trialhouse.answers.reader import Row
from trialhouse.answers.studies import STAGES
from trialhouse.answers.totals import discontinuations, grand_total, totals
from trialhouse.report import figures, words
from trialhouse.report.accounts import DATA, PROTOCOL, REGISTRY, accounts, differing, teller_of
from trialhouse.report.design import arrange
from trialhouse.report.facts import StudyFacts


def section(study: StudyFacts, findings: list[Row]) -> dict[str, Any]:
    """Arms, sites and subjects stay with the id that they are filed under, and are not added up."""
    parts = [study, *study.others]
    about: Row = {}
    for part in reversed(parts):
        protocol = next(reversed(part.described("study_protocol").values()), {})
        about |= protocol | part.described("study").get(part.id, {})
    deliveries = [row for part in parts for row in part.deliveries]
    deliveries.sort(key=lambda row: row["delivery_num"])
    in_force = [row for row in deliveries if row["status_cd"] == "in force"]
    named = {about.get("species_cd"), *(name for part in parts for name in part.species)}
    species = sorted(name for name in named if name and words.are_animals(name))
    sites = [row for row in study.design if row["entity_nm"] == "study_site"]
    told = accounts(study)
    ids = {study.id, *study.other_ids}
    return {
        "study": study,
        "parts": parts,
        "about": about,
        "kind": _kind(
            {teller_of(row) for row in in_force if row["source_cd"] != "decision"}, species
        ),
        "species": species,
        "site_qty": sum(row["source_cd"] != "ctgov" for row in sites) or len(sites),
        "accounts": told,
        "differing": differing(told),
        "subjects": [_subjects(part, about, bool(species)) for part in parts if part.enrolment],
        "listed_sites": [(part, listed) for part in parts if (listed := _listed_sites(part))],
        "designs": [
            (part, arrange(part.schedule))
            for part in parts
            if part.schedule or part.described("arm")
        ],
        "timeline": deliveries and figures.timeline(deliveries),
        "set_aside": [row for row in deliveries if row["status_cd"] != "in force"],
        "last_transfer": max(
            (row["as_of_ts"] for row in in_force if row["source_cd"] != "decision"), default=None
        ),
        "turnover": _turnover(parts),
        "sponsorship": [row for part in parts for row in part.sponsorship],
        "finding_qty": sum(not ids.isdisjoint(row["study_ids"]) for row in findings),
    }


def _kind(tellers: set[str], species: list[str]) -> str:
    if species:
        return "Animal study"
    if not tellers or DATA in tellers:
        return "Clinical study"
    if tellers == {PROTOCOL, REGISTRY}:
        return "Protocol and registry record"
    return "Protocol" if PROTOCOL in tellers else "Registry record"


def _subjects(study: StudyFacts, about: Row, are_animals: bool) -> dict[str, Any]:
    """Animals are not screened, though some may be listed that never started."""
    total = grand_total(study.enrolment)
    names = {stage: words.stage(stage, are_animals) for stage in STAGES}
    absent = {stage for stage in ("screening", "failed") if are_animals and not total[stage]}
    if len(absent) == 2:
        absent.add("screened")
    weekly = study.weekly
    has_events = weekly.safety is not None and not weekly.safety.why_none
    has_visits = weekly.visits is not None and bool(weekly.visits.rows)
    planned = about.get("planned_subject_qty")
    return {
        "id": study.id,
        "weekly": weekly
        if has_events or has_visits or (weekly.safety and not are_animals)
        else None,
        "stages": {stage: name for stage, name in names.items() if stage not in absent},
        "total": total,
        "by_arm": totals(study.enrolment, "arm_cd", "arm_nm"),
        "by_site": totals(study.enrolment, "site_id", "site_nm"),
        "reasons": discontinuations(study.disposition),
        "enrolment": study.events
        and figures.enrolment_over_time(study.events, planned, has_screening=not are_animals),
        "flow": figures.disposition_flow(study.enrolment, names),
    }


def _listed_sites(study: StudyFacts) -> list[Row]:
    """The sites that no count of subjects shows."""
    counted = {row["site_id"] for row in study.enrolment}
    sites = [
        # The registry gives its sites no ids, and their keys are not for reading.
        {"site_nm": "" if row["source_cd"] == "ctgov" else row["key_txt"]} | row["attribute_json"]
        for row in study.design
        if row["entity_nm"] == "study_site" and row["key_txt"] not in counted
    ]
    order = ("country_cd", "state_nm", "city_nm", "site_nm")
    return sorted(sites, key=lambda site: [site.get(name, "") for name in order])


def _turnover(parts: list[StudyFacts]) -> dict[date, dict[str, Counter[str]]]:
    """By day, the newest first: how many of each entity were added, changed and removed."""
    days: dict[date, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for row in (row for part in parts for row in part.turnover):
        days[row["changed_dt"]][row["change_cd"]][row["entity_nm"]] += row["key_qty"]
    return dict(sorted(days.items(), reverse=True))
