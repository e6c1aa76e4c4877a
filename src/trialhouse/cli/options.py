"""Options that several commands share."""

from typing import Annotated

import typer


def filled(value: str) -> str:
    """Text that is not blank, and that PostgreSQL can store."""
    if not value.strip() or any("\ud800" <= character <= "\udfff" for character in value):
        raise typer.BadParameter("give some text, in UTF-8.")
    return value.strip()


Reason = Annotated[
    str, typer.Option(metavar="TEXT", callback=filled, help="Why. It stays on record.")
]
