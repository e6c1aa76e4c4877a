"""Print users' text as text: never as Rich markup, and never as terminal escapes."""

import re
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal

# Control characters but tab and newline, the marks that reorder a line, and lone surrogates.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_UNLIMITED_WIDTH = 1_000_000


def printable(value: object) -> str:
    """A value as text, with control characters spelled out. None is blank."""
    text = "" if value is None else str(value)
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def say(message: object = "") -> None:
    """Print a line on standard output."""
    print(printable(message), flush=True)


def warn(message: object) -> None:
    """Print a line on standard error."""
    print(printable(message), file=sys.stderr, flush=True)


def print_table(
    columns: Sequence[str], rows: Iterable[Sequence[object]], *, title: str | None = None
) -> None:
    """Print rows under their column names. No value is cut, and in a pipe none is wrapped."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    listed = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for position, name in enumerate(columns):
        numeric = any(type(row[position]) in (int, float, Decimal) for row in listed)
        table.add_column(
            Text(printable(name)), justify="right" if numeric else "left", overflow="fold"
        )
    for row in listed:
        table.add_row(*(Text(printable(value)) for value in row))
    if title:
        say(title)
    console = Console(width=None if sys.stdout.isatty() else _UNLIMITED_WIDTH)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().split("\n")), end="", flush=True)
