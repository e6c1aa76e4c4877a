"""Print users' text as text: never as Rich markup, and never as terminal escapes."""

import re
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache
from itertools import zip_longest
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console

# Control characters but tab and newline, the marks that reorder a line, and lone surrogates.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# In a table, a line break would let a value pass for a row of its own.
_ONE_LINE = str.maketrans({"\n": r"\n", "\t": r"\t"})
_GAP = "  "
_INDENT = "    "
_LONGEST_WORD = 32
"""A column is never narrowed to less than its longest word, or than this."""
_LEAST_WIDTH = 20
_WORD = re.compile(r"(?:`[^`]*`|\S)+")


def printable(value: object) -> str:
    """A value as text, with control characters spelled out. None is blank."""
    text = "" if value is None else str(value)
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def say(message: object = "") -> None:
    """Print a line on standard output."""
    print(printable(message), flush=True)


def explain(text: str) -> None:
    """`say` for prose, which a terminal gets broken into lines. A `command` stays on one."""
    if not (room := _terminal_width()):
        say(text)
        return
    for paragraph in printable(text).split("\n"):
        line = ""
        for word in _WORD.findall(paragraph):
            if line and len(line) + 1 + len(word) > room:
                say(line)
                line = ""
            line += f" {word}" if line else word
        say(line)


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
    widths = dict(enumerate(max(map(cell_len, column)) for column in zip(*cells, strict=True)))
    if title:
        explain(title)
    room = _terminal_width()
    if room and _total(widths) > room:
        widths = _fitted(cells, widths, room)

    # Rich takes about a millisecond a row, which is too slow for a large result.
    def pad(cell: str, position: int) -> str:
        spaces = " " * (widths[position] - cell_len(cell))
        return spaces + cell if numeric[position] else cell + spaces

    def lines(row: Sequence[str]) -> Iterator[str]:
        wrapped = (_wrapped(row[position], size) for position, size in widths.items())
        for line in zip_longest(*wrapped, fillvalue="") if room else [row]:
            yield _GAP.join(map(pad, line, widths)).rstrip()

    below = [position for position in range(len(columns)) if position not in widths]
    printed = [*lines(cells[0]), _rule_character() * _total(widths)]
    for row in cells[1:]:
        printed += lines(row)
        for text in (
            f"{cells[0][position]}: {row[position]}" for position in below if row[position]
        ):
            first, *others = _wrapped(text, room - 2 * len(_INDENT) + len(_GAP))
            printed += [_INDENT + first, *(_INDENT + _GAP + each for each in others)]
    print("\n".join(printed), flush=True)


def _terminal_width() -> int:
    """Zero if the output is no terminal."""
    return max(shutil.get_terminal_size().columns, _LEAST_WIDTH) if sys.stdout.isatty() else 0


def _total(widths: Mapping[int, int]) -> int:
    return sum(widths.values()) + len(_GAP) * (len(widths) - 1)


def _fitted(cells: Sequence[Sequence[str]], widths: Mapping[int, int], room: int) -> dict[int, int]:
    """Narrower columns, which break between words. Those that are left out go below their row."""
    from rich.cells import cell_len

    least = {}
    for position in widths:
        words = {word for row in cells for word in row[position].split()}
        least[position] = min(max(map(cell_len, words), default=0), _LONGEST_WORD, room)
        if widths[position] > room // 3:  # A long text in a narrow column is hard to read.
            least[position] = max(least[position], room // 4)
    while _total(least) > room:
        # From the right, and those that would have to wrap first.
        del least[max(list(least)[1:], key=lambda at: (widths[at] > least[at], at))]
    # What is left over goes first to the columns that need least to be whole.
    for position in sorted(least, key=lambda position: widths[position] - least[position]):
        least[position] = min(widths[position], least[position] + room - _total(least))
    return least


def _wrapped(text: str, width: int) -> list[str]:
    from rich.cells import cell_len
    from rich.text import Text

    if cell_len(text) <= width:
        return [text]
    return [line.plain.rstrip() for line in Text(text).wrap(_console(), width, overflow="fold")]


@cache
def _console() -> "Console":
    from rich.console import Console

    return Console()


def _rule_character() -> str:
    """A line where the terminal's encoding has one, else a hyphen."""
    return "─" if "─".encode(sys.stdout.encoding or "utf-8", "ignore") else "-"
