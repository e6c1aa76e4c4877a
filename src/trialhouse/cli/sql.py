"""`trialhouse sql`."""

from typing import Annotated

import typer

from trialhouse.cli.output import print_table, say


def sql(
    query: Annotated[
        str | None, typer.Argument(help="SQL to run. Without it, psql starts.", show_default=False)
    ] = None,
) -> None:
    """Print a query's result, or start psql."""
    from trialhouse.postgres.adhoc_query import run_psql, run_query
    from trialhouse.postgres.database import open_database

    database = open_database()
    if query is None:
        raise typer.Exit(0 if run_psql(database) else 1)
    for result in run_query(database, query):
        if result.columns is None:
            say(result.status)
        else:
            print_table(result.columns, result.rows)
