"""`trialhouse report`."""

from pathlib import Path
from typing import Annotated

import typer

from trialhouse.cli.answer_options import AsOf, CutDate, Tenant, storable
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
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", dir_okay=False, help="Where to write.")
    ] = Path("report.html"),
    tenant: Tenant = "default",
    as_of: AsOf = None,
    cut_date: CutDate = None,
) -> None:
    """Write one HTML page, which works offline: enrolment, design, deliveries and findings."""
    from trialhouse.answers.reader import read_reporting
    from trialhouse.postgres.database import open_database
    from trialhouse.report.facts import gather
    from trialhouse.report.page import render

    with read_reporting(open_database(), tenant) as reader:
        facts = gather(reader, studies or [], as_of, cut_date)
    output.write_text(render(facts), encoding="utf-8")
    say(f"Wrote {output}: {', '.join(study.id for study in facts.studies) or 'no studies'}.")
