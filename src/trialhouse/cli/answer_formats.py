"""Print an answer for programs and spreadsheets, and shorten its values for people."""

import csv
import json
import sys
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from pathlib import PurePath
from typing import TYPE_CHECKING

from trialhouse.catalogue.names import is_wide_key
from trialhouse.cli.answer_options import Format
from trialhouse.cli.output import printable
from trialhouse.landing.options import show_time
from trialhouse.readers.formulas import guarded

if TYPE_CHECKING:
    from trialhouse.answers.reader import Answer

LISTED_PER_KIND = 20


def export(answer: "Answer", output_format: Format) -> None:
    """Print every row and column as CSV or JSON."""
    if output_format is Format.JSON:
        keys = list(filter(is_wide_key, answer.columns))
        print_json(
            [row | {k: str(row[k]) for k in keys if row[k] is not None} for row in answer.rows]
        )
    else:
        print_csv(answer.columns, (row.values() for row in answer.rows))


def print_csv(columns: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerows(map(csv_cell, row) for row in chain([columns], rows))
    sys.stdout.flush()


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2, default=_plain), flush=True)


def _plain(value: date | Decimal) -> str | float:
    if isinstance(value, Decimal):
        return int(value) if value == int(value) else float(value)
    return value.isoformat() + ("Z" if isinstance(value, datetime) else "")


def csv_cell(value: object) -> str:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    text = printable(json.dumps(value, ensure_ascii=False) if isinstance(value, dict) else value)
    return guarded(text)


def brief_time(time: datetime | None) -> str:
    """In a form that `--as-of` takes."""
    return show_time(time) if time else ""


def brief_file(name: str | None) -> str:
    """A file with its folder, which is often all that tells two transfers apart."""
    return "/".join(PurePath(name).parts[-2:]).replace("//", "/") if name else ""


def brief_values(values: Mapping[str, object]) -> str:
    return "; ".join(f"{name}={'' if value is None else value}" for name, value in values.items())


def only_counted(number: int) -> str:
    return (
        f"{number:,} changes are only counted, as there are over {LISTED_PER_KIND} of their kind. "
        "--all lists them."
    )


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
