"""A file as text, in blocks."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from trialhouse.errors import InputRefusedError
from trialhouse.readers import limits
from trialhouse.readers.encodings import evident_encoding, guess_encoding
from trialhouse.readers.inputs import InputFile
from trialhouse.readers.refusals import damaged, refuse_zeros

BLOCK = 2**18
HEAD = 2**18
BLOCKS_TO_GUESS = 64
"""Past these 16 MB, a stray Windows byte in what seemed UTF-8 is still read as Windows-1252."""


@dataclass
class Text:
    file: InputFile
    head_bytes: bytes
    stated_encoding: str | None

    @cached_property
    def _known_codec(self) -> tuple[str, str] | None:
        encoding = evident_encoding(self.head_bytes) or self.stated_encoding
        return (encoding, "replace") if encoding else None

    @cached_property
    def _codec(self) -> tuple[str, str]:
        if self._known_codec:
            return self._known_codec
        with self.file.open() as stream:
            return guess_encoding(islice(iter(lambda: stream.read(BLOCK), b""), BLOCKS_TO_GUESS))

    def is_guessed(self) -> bool:
        """Whether it is read as Windows-1252 only because it is no UTF-8."""
        return not self._known_codec and self._codec[0] != "utf-8"

    @cached_property
    def head(self) -> str:
        """The start of the text, at no more cost than reading it."""
        codec = self._known_codec or guess_encoding([self.head_bytes])
        return self.head_bytes.decode(*codec).lstrip("\ufeff")

    @property
    def head_is_all(self) -> bool:
        return len(self.head_bytes) < HEAD

    def blocks(self, *, whole_lines: bool = True) -> Iterator[str]:
        if self.head_is_all:
            refuse_zeros(self.file.name, self.head, is_last=True)
            yield self.head
            return
        with io.TextIOWrapper(self.file.open(), *self._codec, newline="") as stream:
            try:
                block = stream.read(BLOCK).lstrip("\ufeff")
                while block:
                    block += self._rest_of_line(stream) if whole_lines else ""
                    following = stream.read(BLOCK)
                    refuse_zeros(self.file.name, block, is_last=not following)
                    yield block
                    block = following
            except UnicodeError as error:
                raise damaged(self.file.name, f"it is not {self._codec[0]} text") from error

    def _rest_of_line(self, stream: io.TextIOBase) -> str:
        rest = stream.readline(limits.MAX_LINE_CHARACTERS)
        if len(rest) == limits.MAX_LINE_CHARACTERS:
            refuse_zeros(self.file.name, rest)
            raise InputRefusedError(
                self.file.name,
                f"a line is longer than the limit of {limits.MAX_LINE_CHARACTERS:,} characters. "
                "Check that the file has one row on each line.",
            )
        return rest
