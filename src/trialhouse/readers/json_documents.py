"""JSON files that hold whole documents: one, an array of them, one on each line, or pages."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

import ijson

from trialhouse.errors import InputRefusedError
from trialhouse.readers import limits
from trialhouse.readers.encodings import evident_encoding, guess_encoding
from trialhouse.readers.refusals import damaged, refuse_zeros

Events = Iterator[tuple[str, Any]]

BLOCK = 2**20
PARSER_ERRORS = (ijson.JSONError, ValueError)

# The parser turns half a surrogate pair into `?` or fails on it, so escapes are mended before it.
ESCAPES = re.compile(
    r"""\\(?:
        \\
        | u[dD][89abAB][0-9a-fA-F]{2} \\u[dD][c-fC-F][0-9a-fA-F]{2}
        | (?P<unfinished> (?: u[dD][89abAB][0-9a-fA-F]{2} \\? )? (?: u[0-9a-fA-F]{0,3} )? \Z )
        | (?P<unstorable> u0000 | u[dD][89a-fA-F][0-9a-fA-F]{2} )
    )""",
    re.VERBOSE,
)


def key_paths(head: bytes) -> set[str]:
    """The keys of the first two levels in a file's start, as `a` and `a.b`. Arrays are no level."""
    encoding = evident_encoding(head) or "utf-8"
    text = head.decode(encoding, "replace").lstrip("\ufeff \t\r\n")
    paths: set[str] = set()
    keys: list[str] = []
    if text.startswith(("{", "[")):
        # A file's start breaks off, or may be damaged: the keys before that point are enough.
        with suppress(*PARSER_ERRORS):
            for event, value in _events(_Source(io.StringIO(text), ""), buffer_size=512):
                if event == "start_map":
                    keys.append("")
                elif event == "end_map":
                    keys.pop()
                elif event == "map_key" and len(keys) <= 2:
                    keys[-1] = value
                    paths.add(".".join(keys))
    return paths


def documents(path: Path, name: str, *, page_key: str | None = None) -> Iterator[Any]:
    """Yield each document, holding one at a time. An object with `page_key` is a page of them."""
    with path.open("rb") as stream:
        encoding = evident_encoding(stream.read(200))
        stream.seek(0)
        blocks = iter(lambda: stream.read(BLOCK), b"")
        codec = (encoding, "replace") if encoding else guess_encoding(blocks)
        stream.seek(0)
        with io.TextIOWrapper(stream, *codec) as text:
            source = _Source(text, name)
            events = _events(source, buffer_size=BLOCK)
            try:
                for document in _Builder(events, name, page_key).documents(depth=0):
                    source.characters = 0
                    yield document
            except PARSER_ERRORS as error:
                raise damaged(name, f"it is not complete JSON ({_reason(error)})") from error


def values_at(value: Any, path: str) -> list[Any]:
    """What lies at a dotted path. Like SQL's lax mode, it looks into arrays and never fails."""
    found = [value]
    for key in path.split("."):
        inner = [item[key] for item in found if isinstance(item, dict) and key in item]
        found = [item for each in inner for item in (each if isinstance(each, list) else [each])]
    return [item for item in found if item is not None]


def text_at(value: Any, path: str) -> str | None:
    """The first text or whole number at a path, trimmed. None where there is none."""
    texts = (str(item).strip() for item in values_at(value, path) if type(item) in (str, int))
    return next(texts, None) or None


def members(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Every value at any depth, with the key that it lies under."""
    yield key, value
    if isinstance(value, dict):
        for inner_key, item in value.items():
            yield from members(item, inner_key)
    elif isinstance(value, list):
        for item in value:
            yield from members(item, key)


def check_modelled_size(value: Any, name: str, what: str) -> None:
    """Refuse a part of a document that is more than the models can hold."""
    size = 0
    for key, item in members(value):
        size += len(key) + 1
        if isinstance(item, str):
            size += len(item)
        elif type(item) in (int, float):
            size += len(f"{Decimal(str(item)):f}")  # PostgreSQL writes 1e300 out in full.
    if size > limits.MAX_MODELLED_CHARACTERS:
        raise InputRefusedError(
            name,
            f"{what} is larger than the limit of {limits.MAX_MODELLED_CHARACTERS:,} characters. "
            "Check that it is the right file.",
        )


def _events(source: "_Source", buffer_size: int) -> Events:
    # Without use_float, an integer of over 4,300 digits crashes the parser's C code.
    return iter(
        ijson.basic_parse(source, multiple_values=True, use_float=True, buf_size=buffer_size)
    )


def _reason(error: Exception) -> str:
    """The parser's first line. The others quote the file, which may hold contact details."""
    found = re.search(r"(?:parse|lexical) error: ([\w ,]+)", str(error))
    return found[1].strip() if found else "a value cannot be read"


def _too_large(name: str) -> InputRefusedError:
    return InputRefusedError(
        name,
        f"one JSON document is larger than the limit of {limits.MAX_DOCUMENT_CHARACTERS:,} "
        f"characters or {limits.MAX_DOCUMENT_VALUES:,} values. Export it without attachments.",
    )


class _Source:
    """Hands the parser UTF-8 in which every string is one that PostgreSQL can store."""

    def __init__(self, text: IO[str], name: str) -> None:
        self._text, self._name = text, name
        self._unfinished = ""
        self.characters = 0

    def read(self, size: int) -> bytes:
        mended = ""
        while not mended and (block := self._text.read(size)):
            self.characters += len(block)
            if self.characters > limits.MAX_DOCUMENT_CHARACTERS:
                raise _too_large(self._name)
            refuse_zeros(self._name, block)
            block, self._unfinished = self._unfinished + block, ""
            mended = ESCAPES.sub(self._mend, block.replace("\x00", "\ufffd"))
        return mended.encode()

    def _mend(self, escape: re.Match[str]) -> str:
        if escape.lastgroup == "unfinished":
            self._unfinished = escape[0]
            return ""
        return "\ufffd" if escape.lastgroup == "unstorable" else escape[0]


class _Builder:
    """Turns the parser's events into values, within the limits."""

    def __init__(self, events: Events, name: str, page_key: str | None) -> None:
        self._events, self._name, self._page_key = events, name, page_key
        self._values = 0

    def documents(self, depth: int) -> Iterator[Any]:
        """The documents up to the end of the array that is open, or of the file."""
        self._check(depth)
        for event, value in self._until("end_array"):
            self._values = 0
            if event == "start_array":
                yield from self.documents(depth + 1)
            elif event == "start_map":
                yield from self._document_or_page(depth + 1)
            else:
                yield self._value(event, value, depth)

    def _document_or_page(self, depth: int) -> Iterator[Any]:
        document, is_page = {}, False
        for _, key in self._until("end_map"):
            event, value = next(self._events)
            if key == self._page_key and event == "start_array":
                is_page = True
                yield from self.documents(depth + 1)
            else:
                document[key] = self._value(event, value, depth)
        if not is_page:
            yield document

    def _value(self, event: str, value: Any, depth: int) -> Any:
        self._values += 1
        self._check(depth)
        if event == "start_map":
            keys = (key for _, key in self._until("end_map"))
            return {key: self._value(*next(self._events), depth + 1) for key in keys}
        if event == "start_array":
            return [self._value(*item, depth + 1) for item in self._until("end_array")]
        return value

    def _until(self, end: str) -> Events:
        for event in self._events:
            if event[0] == end:
                return
            yield event

    def _check(self, depth: int) -> None:
        if depth > limits.MAX_JSON_DEPTH:
            raise InputRefusedError(
                self._name,
                f"the JSON is nested deeper than the limit of {limits.MAX_JSON_DEPTH} levels. "
                "Check that it is the right file.",
            )
        if self._values > limits.MAX_DOCUMENT_VALUES:
            raise _too_large(self._name)
