"""One query of a mapping, and where something stands in its text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from trialhouse.errors import InputRefusedError

_LINES_IN_AN_ERROR = 6
_NO_CODE = re.compile(
    r"""(?P<name>"[^"]*")|--[^\n]*|/\*.*?\*/|(?<!\w)[eE]'(?:\\.|[^'\\])*'|'[^']*'"""
    r"|(?P<tag>\$\w*\$).*?(?P=tag)",
    re.DOTALL,
)


@dataclass(frozen=True, eq=False)
class Query:
    name: str
    """What it yields."""
    file_name: str
    place: str
    text: str

    @property
    def is_helper(self) -> bool:
        """Its result is a table for other queries, and does not land."""
        return self.name.startswith("_")

    @cached_property
    def code(self) -> str:
        """The text with blanks for its comments and strings. Only for finding things in it."""
        return _NO_CODE.sub(lambda found: found["name"] or re.sub(".", " ", found[0]), self.text)

    @cached_property
    def words(self) -> set[str]:
        return set(re.findall(r"\w+", self.code.lower()))

    def line_at(self, index: int) -> int:
        return self.text.count("\n", 0, min(max(index, 0), len(self.text.rstrip()))) + 1

    def lines_with(self, pattern: str, *, in_strings: bool = False) -> list[int]:
        found = re.finditer(pattern, self.text if in_strings else self.code, re.IGNORECASE)
        return sorted({self.line_at(each.start()) for each in found})

    def lines_naming(self, name: str) -> list[int]:
        return self.lines_with(rf"(?<!\w){re.escape(name)}(?!\w)")

    def refusal(self, problem: str, lines: Sequence[int] = ()) -> InputRefusedError:
        """`lines` are those where the fault may be."""
        shown = " or ".join(map(str, lines[:_LINES_IN_AN_ERROR]))
        more = " or later" if lines[_LINES_IN_AN_ERROR:] else ""
        return InputRefusedError(
            f"{self.place}, line {shown}{more}" if lines else self.place, problem
        )
