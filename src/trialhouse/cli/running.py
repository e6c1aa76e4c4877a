"""Run the models at the end of a command, and print what that changed."""

from typing import TYPE_CHECKING

from trialhouse.cli.output import print_table, say
from trialhouse.errors import TrialhouseError

if TYPE_CHECKING:
    from trialhouse.postgres.database import Database


def run_models(
    database: "Database", if_it_fails: str, *, full_refresh: bool = False, since: int | None = None
) -> None:
    """`since` is an earlier run of the same command, whose changes are printed too."""
    from trialhouse.dbt.runner import catch_up
    from trialhouse.landing.outcome import read_outcome

    try:
        run_sk = catch_up(database, full_refresh=full_refresh)
    except TrialhouseError as error:
        raise TrialhouseError(f"{error}\n{if_it_fails}") from error
    if changes := read_outcome(database, since or run_sk, tenant_sk=0).changes:
        say()
        print_table(["Table", "Inserted", "Updated", "Deleted"], changes)
    else:
        say("The run changed no table.")
