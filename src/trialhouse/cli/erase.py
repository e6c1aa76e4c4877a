"""`trialhouse erase`."""

from typing import TYPE_CHECKING, Annotated

import typer

from trialhouse.cli.options import Reason, filled
from trialhouse.cli.output import print_table, say, warn
from trialhouse.cli.running import run_models

if TYPE_CHECKING:
    from trialhouse.operations.erasure import ErasurePlan


def erase(
    person_id: Annotated[
        str,
        typer.Argument(metavar="ID", callback=filled, help="A biologic_entity_id, or USUBJID."),
    ],
    reason: Reason,
    tenant: Annotated[
        str, typer.Option(metavar="NAME", callback=filled, help="Whose data the person is in.")
    ] = "default",
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask.")] = False,
    all_ids: Annotated[
        bool, typer.Option("--all-ids", help="Also the other ids that are the same person.")
    ] = False,
    only_this_id: Annotated[
        bool, typer.Option("--only-this-id", help="Keep the other ids that are the same person.")
    ] = False,
) -> None:
    """Remove one person or animal from every schema, and keep them out of later loads."""
    from trialhouse.operations import erasure
    from trialhouse.postgres.database import open_database

    if all_ids and only_this_id:
        raise typer.BadParameter("give --all-ids or --only-this-id, and not both.")
    database = open_database()
    choice = all_ids if all_ids or only_this_id else None
    plan = erasure.plan_erasure(database, tenant, person_id, all_ids=choice)
    _print_plan(plan)
    if not yes and not typer.confirm("This cannot be undone. Erase?"):
        warn("Nothing was erased.")
        raise typer.Exit(1)
    done = erasure.erase(database, plan, reason)
    say(f"Rows erased: {done.row_qty:,}.")
    run_models(
        database, "The person's rows are gone. Erase again to finish the rest.", since=done.run_sk
    )
    erasure.clean_up(database)
    for table in dict.fromkeys(each.table for each in plan.mentions.left):
        warn(f"Warning: {table} may still have the id in others' rows, as listed above.")
    for table, row_qty in plan.out_of_reach.items():
        warn(
            f"Warning: {table} is no table of the warehouse's, and still shows the person's rows "
            f"({row_qty:,}). The warehouse leaves them out. Delete them at their source."
        )
    for schema in plan.closed_sandboxes:
        warn(
            f"Warning: the sandbox {schema.removesuffix('staging')}* is closed to this role, and "
            "may still hold the person. Its owner must run `dbt build` there, or drop it."
        )
    say("Backups, WAL and the source files still hold the person.")


def _print_plan(plan: "ErasurePlan") -> None:
    person = plan.person
    say(f"{person.id} of tenant {plan.tenant}" + (" was erased before." * person.was_erased))
    for other in person.other_ids:
        say(f"  and {other}, the same person")
    for subject in person.subjects:
        say(f"  with subject {subject.subject_id} of study {subject.study_id}")
    for subject in person.shared:
        say(
            f"  but of subject {subject.subject_id} of study {subject.study_id} only the link: "
            "it is a pool, or someone else's"
        )
    for subject in (each for each in person.namesakes if each not in person.shared):
        say(
            f"  but not subject {subject.subject_id} of study {subject.study_id}: its ids are local"
        )
    for other in plan.kept_ids:
        say(f"  but not {other}, the same person, which is no longer joined through {person.id}")
    for other in plan.former_ids:
        say(
            f"  but not {other}: the statement that it is the same person has ended or is withdrawn"
        )
    if plan.rows:
        print_table(["Table", "Rows to remove"], plan.rows.items())
    if changed := sorted(plan.mentions.changed.items()):
        say("\nThese texts of others mention the person, and will change:")
        headings = ["Table", "In", "Text", "Becomes", "Rows"]
        print_table(headings, ([*text, new, qty] for (text, new), qty in changed))
    if left := sorted(plan.mentions.left.items()):
        say("\nThese may mention the person, or may mean something else. They stay as they are:")
        print_table(["Table", "In", "Text", "Rows"], ([*text, qty] for text, qty in left))
