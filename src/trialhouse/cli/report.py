"""`trialhouse report`."""

from pathlib import Path
from typing import Annotated

import typer

from trialhouse.catalogue.output_files import write_whole
from trialhouse.cli.answer_options import AsOf, CutDate, Tenant, Window, storable
from trialhouse.cli.output import say


def report(
    studies: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[STUDY]...",
            callback=storable,
            help="Default: the tenant's studies; of many, the twelve with most subjects.",
        ),
    ] = None,
    subject: Annotated[
        str | None,
        typer.Option(
            metavar="ID",
            callback=storable,
            help="Tell one person's story, over all of their ids and studies, or those named.",
        ),
    ] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", dir_okay=False, help="Where to write.")
    ] = Path("report.html"),
    tenant: Tenant = "default",
    as_of: AsOf = None,
    cut_date: CutDate = None,
    window: Window = None,
) -> None:
    """Write one HTML page, which works offline: on whole studies, or on one subject."""
    from trialhouse.answers.reader import read_reporting
    from trialhouse.answers.studies import is_blinded
    from trialhouse.postgres.database import open_database
    from trialhouse.report.facts import gather
    from trialhouse.report.page import render, render_story
    from trialhouse.report.scope import Scope
    from trialhouse.report.story import gather_story

    with read_reporting(open_database(), tenant) as reader:
        scope = Scope(tenant, as_of, cut_date, window, is_blinded(reader))
        if subject is None:
            facts = gather(reader, studies or [], scope)
            page, about = render(facts), ", ".join(study.id for study in facts.studies)
        else:
            story = gather_story(reader, subject, studies or [], scope)
            took_part = dict.fromkeys(each.study for each in story.participations)
            page, about = render_story(story), f"{subject} in {', '.join(took_part)}"
    write_whole({output: page.encode()})
    say(f"Wrote {output}: {about or 'no studies'}.")
