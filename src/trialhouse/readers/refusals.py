"""Refusals that several formats share."""

from collections.abc import Iterator
from contextlib import contextmanager

from trialhouse.errors import InputRefusedError
from trialhouse.readers import limits

HOLE = 512
"""So many zeros in a row were never written: this is the least that a disk writes."""


class NotDataError(InputRefusedError):
    """A file in none of the formats that are read. It may well be intact."""

    def __init__(self, file_name: str, reason: str) -> None:
        super().__init__(file_name, reason)
        self.reason = reason


def damaged(file_name: str, evidence: str, *, row: int | None = None) -> InputRefusedError:
    problem = f"the file is damaged or cut off: {evidence}. Ask the sender for a new copy."
    return InputRefusedError(file_name, problem, row=row)


def zero_filled(file_name: str) -> InputRefusedError:
    return damaged(file_name, "a part of it is zero bytes, as a copy that stalled leaves it")


def refuse_zeros(file_name: str, text: str, *, is_last: bool = False) -> None:
    """A stray NUL in text is a bad character. Many, or one at the very end, are what is missing."""
    if "\0" in text and ("\0" * HOLE in text or (is_last and text.endswith("\0"))):
        raise zero_filled(file_name)


def field_too_long(file_name: str, row: int) -> InputRefusedError:
    problem = (
        f"a value is longer than the limit of {limits.MAX_FIELD_CHARACTERS:,} characters. "
        "Shorten it, or look for a quotation mark that is never closed."
    )
    return InputRefusedError(file_name, problem, row=row)


@contextmanager
def library_faults(file_name: str, evidence: str) -> Iterator[None]:
    """A library that meets a broken file raises whatever its parser ran into."""
    try:
        yield
    except InputRefusedError:
        raise
    except Exception as error:
        raise damaged(file_name, evidence) from error
