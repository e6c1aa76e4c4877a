"""The one entry to the readers: looks at a file's bytes, and yields what it holds."""

import re
from collections.abc import Iterator
from contextlib import closing
from importlib import import_module

from trialhouse.catalogue.sources import SOURCES
from trialhouse.errors import InputRefusedError
from trialhouse.readers import compressed, dataset_json, delimited, sas7bdat, xpt
from trialhouse.readers.content import Document, Table
from trialhouse.readers.encodings import check_encoding
from trialhouse.readers.inputs import ZIP_SIGNATURES, InputFile
from trialhouse.readers.refusals import NotDataError, damaged, refuse_zeros
from trialhouse.readers.text import HEAD, Text

CPORT = re.compile(rb"\*\*COMPRESSED\*\*|LIB CONTROL")
OLE = b"\xd0\xcf\x11\xe0"
PARQUET = b"PAR1"
WEB_PAGE = re.compile(r"\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|table|!--)", re.I)
JSON_START = re.compile(r'\s*(\{\s*("|\}|$)|\[\s*([\[\]{"]|$))')
CONTROL_CHARACTER = re.compile("[\x00-\x08\x0e-\x19]")
LFS_POINTER = "version https://git-lfs"
BINARY_SUFFIXES = {".xpt", ".sas7bdat", ".xlsx", ".parquet", ".dsjc"}
PROSE_SUFFIXES = {".md", ".rst", ".rtf", ".log", ".lst", ".sas", ".r", ".py", ".sql", ".yml"}
"""A program or a manual can list column names without being a table."""
DATA_SUFFIXES = {*BINARY_SUFFIXES, *delimited.SUFFIXES, ".json", ".ndjson", ".xls"}


def read(
    file: InputFile, *, encoding: str | None = None, known_columns: frozenset[str] = frozenset()
) -> Iterator[Table | Document]:
    """Yield the file's tables or documents. Read a table's rows, or leave them, before the next.

    Raises NotDataError for a file in no format of ours, and InputRefusedError for a damaged one.
    `known_columns` are lower-case names that mark the header of a sheet or a text file.
    """
    if encoding is not None:
        check_encoding(encoding)
    head = file.head(HEAD)
    if compressed.recognises(file, head):
        with closing(compressed.expanded(file)) as inner:
            yield from _read_plain(inner, inner.head(HEAD), encoding, known_columns)
    else:
        yield from _read_plain(file, head, encoding, known_columns)


def _read_plain(
    file: InputFile, head: bytes, encoding: str | None, known_columns: frozenset[str]
) -> Iterator[Table | Document]:
    if head.startswith(xpt.SIGNATURES):
        return xpt.read(file, encoding)
    if head.startswith(sas7bdat.SIGNATURE):
        return sas7bdat.read(file, encoding)
    if head.startswith(ZIP_SIGNATURES):
        from trialhouse.readers import xlsx  # Its library is slow to import, as is Parquet's.

        return xlsx.read(file, known_columns)
    if head.startswith(PARQUET) and b"\x00" in head:
        from trialhouse.readers import parquet

        return parquet.read(file, encoding, known_columns)
    if CPORT.match(head):
        raise InputRefusedError(
            file.name,
            "this is a SAS CPORT file, which only SAS can read. "
            "Export it as XPORT (LIBNAME XPORT, or %LOC2XPT).",
        )
    if head.startswith(OLE):
        raise NotDataError(
            file.name,
            "it is an old Office file (.xls), or has a password. "
            "Save a workbook as .xlsx, with no password.",
        )
    return _read_text(Text(file, head, encoding), known_columns)


def _read_text(text: Text, known_columns: frozenset[str]) -> Iterator[Table | Document]:
    file = text.file
    if file.suffix in DATA_SUFFIXES:  # Else it would be skipped, as a file in no known format.
        refuse_zeros(file.name, text.head)
    if dataset_json.recognises(text.head):
        return dataset_json.read(text)
    if JSON_START.match(text.head):
        documents = {name: each.document for name, each in SOURCES.items() if each.document}
        for source in documents:
            reader = import_module(f"trialhouse.readers.{source}")
            if reader.recognises(text.head_bytes):
                found: Iterator[Document] = reader.read(file.path, file.name)
                return found
        *others, last = "Dataset-JSON", *documents.values()
        raise NotDataError(file.name, f"it is JSON, but no {', '.join(others)} or {last}.")
    _refuse_what_is_no_table(file, text.head)
    return delimited.read(text, known_columns)


def _refuse_what_is_no_table(file: InputFile, head: str) -> None:
    if file.suffix in DATA_SUFFIXES:
        if WEB_PAGE.match(head):
            problem = "this is a web page (HTML), such as a login or error page, and not data."
            raise InputRefusedError(file.name, f"{problem} Download the file itself again.")
        if head.startswith(LFS_POINTER):
            problem = "this is a Git LFS pointer, and not the data. Run `git lfs pull`."
            raise InputRefusedError(file.name, problem)
    if not head.strip():
        raise NotDataError(file.name, "the file is empty.")
    start = head[:4096]
    is_binary = len(CONTROL_CHARACTER.findall(start)) > 2 + len(start) / 20
    if file.suffix in BINARY_SUFFIXES and (is_binary or start.startswith("HEADER REC")):
        raise damaged(file.name, f"it does not start as a {file.suffix} file does")
    if is_binary or start.lstrip().startswith(("%PDF", "<")) or file.suffix in PROSE_SUFFIXES:
        raise NotDataError(file.name, "it is in no format that holds datasets.")
