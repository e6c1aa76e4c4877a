"""The options that `load` and `sync` share."""

import codecs
from enum import StrEnum
from typing import Annotated

import typer

MAX_NAME_CHARACTERS = 250


class DateOrder(StrEnum):
    DMY = "dmy"
    MDY = "mdy"


def _name(value: str | None) -> str | None:
    if value is None:
        return None
    if not 0 < len(value.strip()) <= MAX_NAME_CHARACTERS or not value.isprintable():
        raise typer.BadParameter(f"give 1 to {MAX_NAME_CHARACTERS} printable characters.")
    return value.strip()


def _encoding(value: str | None) -> str | None:
    try:
        "".encode(codecs.lookup(value or "utf-8").name)
    except (LookupError, ValueError):
        raise typer.BadParameter(
            f"{value!r} is no known text encoding. Try utf-8, cp1252 or shift_jis."
        ) from None
    return value


Owner = Annotated[
    str, typer.Option(metavar="NAME", callback=_name, help="The legal owner of the data.")
]
FiledUnder = Annotated[
    str | None,
    typer.Option(metavar="ID", callback=_name, help="File the input under this study id."),
]
NoRun = Annotated[bool, typer.Option("--no-run", help="Land the input, but run no model.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Check and count, but land nothing.")]
LocalIds = Annotated[
    bool, typer.Option("--local-ids", help="A USUBJID names a person within its own study only.")
]
DayAndMonth = Annotated[
    DateOrder | None, typer.Option(help="Whether 01/02/2024 has the day or the month first.")
]
Encoding = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        callback=_encoding,
        help="The encoding of the text. Default: UTF-8, else Windows-1252.",
    ),
]
