"""`trialhouse grant` and `revoke`."""

from typing import TYPE_CHECKING, Annotated

import typer

from trialhouse.cli.options import filled
from trialhouse.cli.output import say, warn

if TYPE_CHECKING:
    from trialhouse.operations.access import Access

Role = Annotated[str, typer.Argument(callback=filled, help="A PostgreSQL role that exists.")]


def grant(
    role: Role,
    tenant: Annotated[list[str], typer.Option(metavar="NAME", help="A tenant; may be repeated.")],
    unblinded: Annotated[
        bool, typer.Option("--unblinded", help="Also show each subject's treatment arm.")
    ] = False,
) -> None:
    """Let a role read the public tables and views, for some tenants only."""
    from trialhouse.operations import access
    from trialhouse.postgres.database import open_database

    tenants = [filled(name) for name in tenant]
    _print(role, access.grant(open_database(), role, tenants, unblinded=unblinded))


def revoke(
    role: Role,
    tenant: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A tenant; may be repeated. Default: all."),
    ] = None,
) -> None:
    """Take tenants away from a role."""
    from trialhouse.operations import access
    from trialhouse.postgres.database import open_database

    tenants = [filled(name) for name in tenant or ()]
    _print(role, access.revoke(open_database(), role, tenants))


def _print(role: str, access: "Access") -> None:
    if not access.tenants:
        say(f"{role} can read no tenant.")
        return
    arms = "shown" if access.unblinded else "hidden"
    say(f"{role} can read {', '.join(access.tenants)}. Subjects' treatment arms are {arms}.")
    for tenant in access.without_data:
        warn(f"Warning: nothing has been loaded for tenant {tenant} yet. Check its spelling.")
