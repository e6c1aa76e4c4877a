"""The one entry to the readers: looks at a file's bytes, and yields what it holds."""

from collections.abc import Iterator

from trialhouse.readers import delimited, xpt
from trialhouse.readers.content import Document, Table
from trialhouse.readers.inputs import InputFile
from trialhouse.readers.refusals import NotDataError
from trialhouse.readers.text import Text

__all__ = ["NotDataError", "read"]


def read(
    file: InputFile, *, encoding: str | None = None, known_columns: frozenset[str] = frozenset()
) -> Iterator[Table | Document]:
    """Read a table's rows, or leave them, before asking for the next table."""
    head = file.head(2**18)
    if head.startswith(xpt.SIGNATURES):
        yield from xpt.read(file, encoding)
    else:
        yield from delimited.read(Text(file, head, encoding), known_columns)
