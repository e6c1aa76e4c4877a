"""Fill the report's template. Jinja escapes every value."""

from datetime import UTC, datetime
from itertools import groupby
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from trialhouse import __version__
from trialhouse.answers.studies import STAGES
from trialhouse.answers.totals import discontinuations, grand_total, totals
from trialhouse.report import figures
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
    protocol = next(reversed(study.described("study_protocol").values()), {})
    charts = {}
    if study.events:
        planned = protocol.get("planned_subject_qty")
        charts["enrolment"] = figures.enrolment_over_time(study.events, planned)
        charts["flow"] = figures.disposition_flow(study.enrolment)
    if study.deliveries or study.versions:
        charts["timeline"] = figures.timeline(study.deliveries, study.versions)
    return {
        "study": study,
        "about": protocol | study.described("study").get(study.id, {}),
        "total": grand_total(study.enrolment),
        "by_arm": totals(study.enrolment, "arm_cd", "arm_nm"),
        "by_site": totals(study.enrolment, "site_id", "site_nm"),
        "reasons": discontinuations(study.disposition),
        "design": arrange(study.schedule),
        "charts": charts,
    }
