"""Print users' text as text: never as Rich markup, and never as terminal escapes."""

import re
import shutil
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal

# Control characters but tab and newline, the marks that reorder a line, and lone surrogates.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# In a table, a line break would let a value pass for a row of its own.
_ONE_LINE = str.maketrans({"\n": r"\n", "\t": r"\t"})
_GAP = "  "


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
    from rich.cells import cell_len

    listed = list(rows)
    numeric = [
        any(type(row[position]) in (int, float, Decimal) for row in listed)
        for position in range(len(columns))
    ]
    cells = [[printable(value).translate(_ONE_LINE) for value in row] for row in [columns, *listed]]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    width = sum(widths) + len(_GAP) * (len(widths) - 1)
    if title:
        say(title)
    if sys.stdout.isatty() and width > shutil.get_terminal_size().columns:
        _print_wrapped(cells, numeric)
        return

    # Rich takes about a millisecond a row, which is too slow for a large result.
    def pad(cell: str, size: int, right: bool) -> str:
        spaces = " " * (size - cell_len(cell))
        return spaces + cell if right else cell + spaces

    header, *body = (_GAP.join(map(pad, row, widths, numeric)).rstrip() for row in cells)
    print("\n".join([header, _rule_character() * width, *body]), flush=True)


def _rule_character() -> str:
    """A line where the terminal's encoding has one, else a hyphen."""
    return "─" if "─".encode(sys.stdout.encoding or "utf-8", "ignore") else "-"


def _print_wrapped(cells: Sequence[Sequence[str]], numeric: Sequence[bool]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name, right in zip(cells[0], numeric, strict=True):
        table.add_column(Text(name), justify="right" if right else "left", overflow="fold")
    for row in cells[1:]:
        table.add_row(*map(Text, row))
    Console().print(table)
