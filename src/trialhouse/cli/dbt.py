"""`trialhouse dbt`."""

import typer

PASS_THROUGH = {"allow_extra_args": True, "ignore_unknown_options": True}


def dbt(context: typer.Context) -> None:
    """Run dbt itself, with the project, the profile and the database set up."""
    from trialhouse.database import open_database
    from trialhouse.dbt_runner import run_dbt

    raise typer.Exit(run_dbt(open_database(), context.args))
