"""`trialhouse same person` and `same study`."""

from collections.abc import Callable
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from trialhouse.cli.answer_options import Tenant, time_option
from trialhouse.cli.options import Reason, filled
from trialhouse.cli.output import say, warn
from trialhouse.cli.running import run_models

if TYPE_CHECKING:
    from trialhouse.operations.identity import Recorded

app = typer.Typer(
    name="same", no_args_is_help=True, help="State that two ids are one person, or one study."
)


def _command(kind: str) -> Callable[..., None]:
    def same(
        one: Annotated[str, typer.Argument(metavar="A", callback=filled, help="One id.")],
        other: Annotated[str, typer.Argument(metavar="B", callback=filled, help="The other id.")],
        reason: Reason,
        since: Annotated[
            datetime | None,
            time_option("--from", "The source time from which it holds. Default: now."),
        ] = None,
        undo: Annotated[bool, typer.Option("--undo", help="End such a statement.")] = False,
        tenant: Tenant = "default",
        no_run: Annotated[
            bool, typer.Option("--no-run", help="Record it, but run no model.")
        ] = False,
    ) -> None:
        from trialhouse.operations.identity import record_same
        from trialhouse.postgres.database import open_database

        database = open_database()
        recorded = record_same(
            database, kind, one, other, reason=reason, tenant=tenant, since=since, undo=undo
        )
        (_tell_of_end if undo else _tell_of_start)(kind, f"{one} and {other}", recorded)
        if no_run:
            say("The next load or `trialhouse dbt build` takes it into the models.")
        else:
            run_models(database, "The statement stands, and the next run that succeeds applies it.")

    return same


def _tell_of_start(kind: str, ids: str, recorded: "Recorded") -> None:
    from trialhouse.landing.options import show_time

    if recorded.earlier:
        say(f"Delivery {recorded.earlier.delivery} says so already. Nothing was recorded.")
    for each in recorded.statements:
        say(f"Delivery {each.delivery}: {ids} are one {kind} from {show_time(recorded.since)} UTC.")
    if not recorded.way:
        warn(f"Warning: a later --undo ends this, so {ids} are not one {kind} now.")


def _tell_of_end(kind: str, ids: str, recorded: "Recorded") -> None:
    from trialhouse.landing.options import show_time
    from trialhouse.operations.identity import in_words
    from trialhouse.operations.statements import DECISION

    for each in recorded.statements:
        say(
            f"Delivery {each.delivery}: the statement that {each.one} is {each.other} ends at "
            f"{show_time(recorded.since)} UTC."
        )
        if each.source != DECISION:
            warn(
                f"Warning: it came from the feed ({each.file_name}). A later full file that still "
                "has the row will state it again."
            )
    if recorded.way:
        warn(f"Warning: {ids} are still one {kind}:\n{in_words(kind, recorded.way)}")
    else:
        say(f"{ids} are no longer one {kind}.")


app.command("person", help="State that two biologic_entity_ids are one person or animal.")(
    _command("person")
)
app.command("study", help="State that two study ids are one study.")(_command("study"))
