"""Steps through JSON of any size, handing one value at a time to the standard decoder.

Numbers come out as text in their one spelling, so a long integer keeps every digit.
"""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

from trialhouse.errors import InputRefusedError
from trialhouse.readers import limits
from trialhouse.readers.refusals import damaged
from trialhouse.readers.spelling import spell_number

NEXT_TOKEN = re.compile(r"[^ \t\r\n]")
LOOK_AHEAD = 32
"""A number that ends this near the end of the buffer may go on in the next block."""


def _spell_float(literal: str) -> str | None:
    number = float(literal)
    return literal if math.isinf(number) else spell_number(number)


DECODER = json.JSONDecoder(
    parse_int=str, parse_float=_spell_float, parse_constant=_spell_float, strict=False
)


class JsonCursor:
    def __init__(self, file_name: str, blocks: Iterator[str]) -> None:
        self.file_name = file_name
        self.row: int | None = None
        """The row that a refusal names."""
        self._blocks = blocks
        self._buffer = ""
        self._at = 0

    def _extend(self) -> bool:
        block = next(self._blocks, "")
        if block:
            self._buffer, self._at = self._buffer[self._at :] + block, 0
        return bool(block)

    def peek(self) -> str:
        """The first character of the next token, or nothing at the end of the file."""
        while not (token := NEXT_TOKEN.search(self._buffer, self._at)):
            self._at = len(self._buffer)
            if not self._extend():
                return ""
        self._at = token.start()
        return token[0]

    def _take(self, choices: str) -> str:
        token = self.peek()
        if not token or token not in choices:
            raise self._damaged()
        self._at += 1
        return token

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = DECODER.raw_decode(self._buffer, self._at)
            except RecursionError as error:
                raise self._too_deep() from error
            except json.JSONDecodeError as error:
                self._extend_or_refuse(error)
                continue
            if end + LOOK_AHEAD < len(self._buffer) or not self._extend():
                self._at = end
                return value

    def _extend_or_refuse(self, error: json.JSONDecodeError) -> None:
        is_at_end = error.pos + LOOK_AHEAD > len(self._buffer) or "Unterminated" in error.msg
        if len(self._buffer) - self._at > limits.MAX_LINE_CHARACTERS:
            problem = f"a value is longer than the limit of {limits.MAX_LINE_CHARACTERS:,}"
            problem = f"{problem} characters. Shorten it."
            raise InputRefusedError(self.file_name, problem, row=self.row) from error
        if not is_at_end or not self._extend():
            raise self._damaged() from error

    def shallow_value(self) -> Any:
        """A value, checked against the limit on nesting."""
        value = self.value()
        level = [value]
        for _ in range(limits.MAX_JSON_DEPTH):
            level = [child for parent in level for child in _children(parent)]
            if not level:
                return value
        raise self._too_deep()

    def keys(self) -> Iterator[str]:
        """An object's keys. The caller reads each key's value."""
        for _ in self._entries("{", "}"):
            if self.peek() != '"':
                raise self._damaged()
            key = self.value()
            self._take(":")
            yield key

    def items(self) -> Iterator[Any]:
        for _ in self._entries("[", "]"):
            yield self.value()

    def remaining_values(self) -> Iterator[Any]:
        while self.peek():
            yield self.value()

    def _entries(self, opening: str, closing: str) -> Iterator[None]:
        self._take(opening)
        if self.peek() == closing:
            self._at += 1
            return
        yield
        while self._take("," + closing) == ",":
            yield

    def _damaged(self) -> InputRefusedError:
        return damaged(self.file_name, "its JSON breaks off or is malformed", row=self.row)

    def _too_deep(self) -> InputRefusedError:
        problem = f"its JSON is nested deeper than the limit of {limits.MAX_JSON_DEPTH} levels."
        return InputRefusedError(self.file_name, f"{problem} Export it again.", row=self.row)


def _children(value: object) -> list[Any]:
    if isinstance(value, dict):
        return list(value.values())
    return value if isinstance(value, list) else []
