"""`trialhouse enrolment`."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated

import typer

from trialhouse.cli.answer_formats import counted, export
from trialhouse.cli.answer_options import AsOf, CutDate, Format, OutputFormat, Study, Tenant
from trialhouse.cli.output import print_table, say
from trialhouse.cli.study_ids import with_subjects

if TYPE_CHECKING:
    from trialhouse.answers.reader import Row


def enrolment(
    study: Study,
    tenant: Tenant = "default",
    as_of: AsOf = None,
    cut_date: CutDate = None,
    reasons: Annotated[
        bool, typer.Option("--reasons", help="In CSV and JSON, a row per status and reason.")
    ] = False,
    output_format: OutputFormat = Format.TABLE,
) -> None:
    """Count a study's subjects by site, arm and disposition."""
    from trialhouse.answers import studies
    from trialhouse.answers.reader import read_reporting
    from trialhouse.answers.totals import discontinuations
    from trialhouse.postgres.database import open_database

    with read_reporting(open_database(), tenant) as reader:
        studies.check_study(reader, study)
        study = with_subjects(reader, study, as_of)
        if output_format is not Format.TABLE:
            ask = studies.disposition if reasons else studies.enrolment
            export(ask(reader, study, as_of, cut_date), output_format)
            return
        stages = studies.enrolment(reader, study, as_of, cut_date).rows
        outcomes = studies.disposition(reader, study, as_of, cut_date).rows
        treatments = studies.treatment_ends(reader, study, as_of, cut_date).rows
        is_blinded = studies.is_blinded(reader)
    if not stages:
        say(f"{study} has no subjects{' by then' if as_of or cut_date else ''}.")
        return
    species = sorted({row["species_cd"] for row in treatments} - {None})
    _print_stages(" ".join([study, *(f"({name})" for name in species)]), stages, is_blinded)
    if left := discontinuations(outcomes):
        say()
        print_table(["discontinued for", "subjects"], left)
    stopped: Counter[str] = Counter()
    for row in treatments:
        if row["treatment_reason_cd"]:
            stopped[row["treatment_reason_cd"]] += row["subject_qty"]
    if stopped:
        say()
        print_table(["ended treatment for", "subjects"], stopped.most_common())


def _print_stages(study: str, rows: list["Row"], is_blinded: bool) -> None:
    from trialhouse.answers.studies import STAGES
    from trialhouse.answers.totals import grand_total, totals

    total = grand_total(rows)
    sites, arms = ({row[name] for row in rows} - {None} for name in ("site_id", "arm_cd"))
    say(
        f"{study}: {counted(total['screened'], 'subject')} "
        f"({total['female']:,} female, {total['male']:,} male), {counted(len(sites), 'site')}, "
        f"{'arms hidden from this role' if is_blinded else counted(len(arms), 'arm')}."
    )
    for heading, column in [("arm", "arm_cd")] * (not is_blinded) + [("site", "site_id")]:
        groups = {key or "(none)": sums for (key,), sums in totals(rows, column).items()}
        say()
        print_table(
            [heading, *STAGES],
            (
                [name, *(sums[stage] for stage in STAGES)]
                for name, sums in [*groups.items(), ("(all)", total)]
            ),
        )
