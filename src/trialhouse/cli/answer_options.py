"""The options that the answering commands share."""

from datetime import date, datetime
from enum import StrEnum
from typing import Annotated, Any

import typer

from trialhouse.landing.options import in_utc


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def parse_time(text: str) -> datetime:
    try:
        return in_utc(text.strip())
    except ValueError:
        raise typer.BadParameter(
            f"{text!r} is no ISO 8601 time. Write 2024-03-25 or 2024-03-25T14:30:00+01:00."
        ) from None


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text.strip())
    except ValueError:
        raise typer.BadParameter(f"{text!r} is no date. Write 2024-03-25.") from None


def storable(text: Any) -> Any:
    """Refuse an argument whose bytes are no text, which no id in the database can equal."""
    try:
        for part in text if isinstance(text, list) else [text or ""]:
            part.encode()
    except UnicodeEncodeError:
        raise typer.BadParameter("it is not UTF-8 text.") from None
    return text


def check_span(start: datetime | None, end: datetime | None) -> None:
    if start and end and start > end:
        raise typer.BadParameter("--from lies after --to. Swap them.")


def time_option(name: str, meaning: str) -> Any:
    return typer.Option(name, metavar="TIME", parser=parse_time, help=meaning)


Tenant = Annotated[
    str, typer.Option(metavar="NAME", callback=storable, help="The legal owner of the data.")
]
Study = Annotated[str, typer.Argument(metavar="STUDY", callback=storable, help="A study id.")]
OnlyStudy = Annotated[
    str | None, typer.Option("--study", metavar="ID", callback=storable, help="Only this study.")
]
OutputFormat = Annotated[Format, typer.Option("--format", help="CSV and JSON hold every row.")]
AsOf = Annotated[
    datetime | None,
    time_option("--as-of", "Answer from what the sources held then (ISO 8601, UTC). Default: now."),
]
Start = Annotated[
    datetime | None,
    time_option("--from", "The earlier source time. Default: the last transfer but one."),
]
End = Annotated[datetime | None, time_option("--to", "The later source time. Default: now.")]
ListAll = Annotated[
    bool, typer.Option("--all", help="List every change, however many are of one kind.")
]
CutDate = Annotated[
    date | None,
    typer.Option(metavar="DATE", parser=_day, help="Count only what had happened by this day."),
]
Window = Annotated[
    int | None,
    typer.Option(
        metavar="DAYS",
        min=0,
        max=3650,
        help="How early or late a visit may be, where no protocol says. Default: 3.",
    ),
]
