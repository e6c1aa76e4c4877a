"""Fill the pages' templates. Jinja escapes every value."""

from datetime import UTC, datetime
from itertools import groupby

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from trialhouse import __version__
from trialhouse.answers.safety import name_of
from trialhouse.report import words
from trialhouse.report.facts import Facts
from trialhouse.report.scope import Scope
from trialhouse.report.section import section
from trialhouse.report.story import Story
from trialhouse.report.timeline import is_out_of_range, lay_out
from trialhouse.report.weekly import LISTED


def render(facts: Facts) -> str:
    return _fill(
        "report.html",
        facts.scope,
        facts=facts,
        sections=[section(study, facts.findings) for study in facts.studies],
        findings=[list(rows) for _, rows in groupby(facts.findings, lambda row: row["kind_cd"])],
        plotly=get_plotlyjs(),
    )


def render_story(story: Story) -> str:
    return _fill("story.html", story.scope, story=story, timeline=lay_out(story.participations))


def _fill(template: str, scope: Scope, **values: object) -> str:
    environment = Environment(
        loader=PackageLoader("trialhouse.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: "" if value is None else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = "{:,}".format
    environment.tests["out_of_range"] = is_out_of_range
    environment.globals.update(words=words, scope=scope, name_of=name_of, LISTED=LISTED)
    return environment.get_template(template).render(
        made=datetime.now(UTC), version=__version__, **values
    )
