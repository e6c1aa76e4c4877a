"""Options that several commands share."""

from pathlib import Path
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

MappingFolder = Annotated[
    Path | None,
    typer.Option(
        "--mapping",
        metavar="DIR",
        exists=True,
        file_okay=False,
        help="A folder of queries that turn the files into datasets and feeds.",
    ),
]
