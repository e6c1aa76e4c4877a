"""`trialhouse db`."""

import os
import shlex

import typer

from trialhouse.cli.output import say, warn

app = typer.Typer(
    name="db", no_args_is_help=True, help="Start or stop the private server, or say how to connect."
)


@app.command()
def start() -> None:
    """Start the private server. Other commands do so too, when they need it."""
    from trialhouse.postgres.database import URL_VARIABLE, open_private_database, private_server

    open_private_database()
    say(f"PostgreSQL is running, with its data in {private_server().data_dir}")
    if os.environ.get(URL_VARIABLE):
        warn(f"Other commands do not use it while {URL_VARIABLE} is set.")


@app.command()
def stop() -> None:
    """Stop the private server. Its data stays."""
    from trialhouse.postgres.database import private_server

    server = private_server()
    say("PostgreSQL has stopped." if server.stop() else f"No server is running in {server.folder}")


@app.command()
def env() -> None:
    """Print the PG* variables for psql and plain dbt: eval "$(trialhouse db env)"."""
    from trialhouse.dbt.packages import package_variables
    from trialhouse.postgres.database import open_database

    database = open_database()
    variables = database.environment() | package_variables(database.home)
    if variables.pop("PGPASSWORD", None):
        warn("The password is left out. Set PGPASSWORD yourself, or use ~/.pgpass.")
    for name, value in sorted(variables.items()):
        say(f"export {name}={shlex.quote(value)}")
