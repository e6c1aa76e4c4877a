"""`trialhouse dbt`."""

import typer

from trialhouse.cli.output import say, warn

PASS_THROUGH = {"allow_extra_args": True, "ignore_unknown_options": True}


def dbt(context: typer.Context) -> None:
    """Run dbt itself, with the project, the profile and the database set up."""
    from importlib.metadata import version

    from trialhouse.catalogue.project import home_dir, host_name
    from trialhouse.dbt.launch import install_packages, run_dbt, show_help
    from trialhouse.dbt.packages import package_variables
    from trialhouse.postgres.database import open_database

    args = context.args
    if {"--version", "-V", "-v"} & set(args):
        # dbt's own answer asks PyPI for the newest version.
        say(f"dbt-core {version('dbt-core')}, dbt-postgres {version('dbt-postgres')}")
        return
    if not args or {"--help", "-h"} & set(args):
        raise typer.Exit(show_help(args))
    if args[0] == "deps":
        raise typer.Exit(install_packages(home_dir(), args[1:]))
    database = open_database()
    if args[0] in ("build", "test") and not (host_name() or package_variables(database.home)):
        warn("The tests from dbt-utils are off. `trialhouse dbt deps` installs it.")
    raise typer.Exit(run_dbt(database, args))
