"""Fill the report's template. Jinja escapes every value."""

from datetime import UTC, datetime
from itertools import groupby
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from trialhouse import __version__
from trialhouse.answers.reader import Row
from trialhouse.answers.studies import STAGES
from trialhouse.answers.totals import discontinuations, grand_total, totals
from trialhouse.report import figures
from trialhouse.report.accounts import accounts, differing
from trialhouse.report.design import arrange
from trialhouse.report.facts import Facts, StudyFacts


def render(facts: Facts) -> str:
    environment = Environment(
        loader=PackageLoader("trialhouse.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: "" if value is None else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = "{:,}".format
    return environment.get_template("report.html").render(
        facts=facts,
        sections=[_section(study) for study in facts.studies],
        findings=[list(rows) for _, rows in groupby(facts.findings, lambda row: row["kind_cd"])],
        stages=STAGES,
        made=datetime.now(UTC),
        version=__version__,
        plotly=get_plotlyjs(),
    )


def _section(study: StudyFacts) -> dict[str, Any]:
    """Arms, sites and subjects stay with the id that they are filed under, and are not added up."""
    parts = [study, *study.others]
    about: Row = {}
    for part in reversed(parts):
        protocol = next(reversed(part.described("study_protocol").values()), {})
        about |= protocol | part.described("study").get(part.id, {})
    deliveries = [row for part in parts for row in part.deliveries]
    deliveries.sort(key=lambda row: row["delivery_num"])
    by_day = totals((row for part in parts for row in part.versions), "day")
    versions = [{"day": day, "version_qty": sums["version"]} for (day,), sums in by_day.items()]
    sites = [row for row in study.design if row["entity_nm"] == "study_site"]
    told = accounts(study)
    return {
        "study": study,
        "about": about,
        "site_qty": sum(row["source_cd"] != "ctgov" for row in sites) or len(sites),
        "accounts": told,
        "differing": differing(told),
        "subjects": [_subjects(part, about) for part in parts if part.events],
        "designs": [
            (part, arrange(part.schedule))
            for part in parts
            if part.schedule or part.described("arm")
        ],
        "timeline": (deliveries or versions) and figures.timeline(deliveries, versions),
        "sponsorship": [row for part in parts for row in part.sponsorship],
    }


def _subjects(study: StudyFacts, about: Row) -> dict[str, Any]:
    return {
        "id": study.id,
        "total": grand_total(study.enrolment),
        "by_arm": totals(study.enrolment, "arm_cd", "arm_nm"),
        "by_site": totals(study.enrolment, "site_id", "site_nm"),
        "reasons": discontinuations(study.disposition),
        "enrolment": figures.enrolment_over_time(study.events, about.get("planned_subject_qty")),
        "flow": figures.disposition_flow(study.enrolment),
    }
