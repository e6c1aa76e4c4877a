"""Parses lines of CSV with Arrow, if they are so plain that any parser would read them alike."""

import re
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from trialhouse.readers import csv_repairs
from trialhouse.readers.columns import distinct, first_longer_than_limit, trimmed
from trialhouse.readers.content import Column
from trialhouse.readers.csv_layout import SEPARATORS, Layout

ODD_CHARACTERS = "\x00\x1a\ufeff"
TO_REPAIR = r'^="|^[0-9]([.,][0-9]+)?([Ee]\+|e-79)'
"""Finds at least each value that `csv_repairs.repair` changes or refuses."""


def plain_columns(text: str, layout: Layout) -> list[Column] | None:
    """The named columns of whole records, or None where it takes the row parser to read them."""
    is_regular = layout.separator in SEPARATORS and layout.row_width == len(layout.names)
    if not is_regular or not text.endswith(("\n", "\r")) or any(c in text for c in ODD_CHARACTERS):
        return None
    if "\r" in text and '"' in text:  # Outside a value, Arrow takes any line break.
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    parsed = _parsed(text.encode(), layout)
    if parsed is None or any(first_longer_than_limit(each) is not None for each in parsed):
        return None
    columns = [trimmed(column) for column in parsed]
    if csv_repairs.may_need_repair(text) and any(_holds(each, TO_REPAIR) for each in columns):
        return None
    for index, (name, column) in enumerate(zip(layout.names, columns, strict=True)):
        if not name and _holds(column, "[^0-9]" if index == 0 else ""):
            return None
    named = {index: name for index, name in enumerate(layout.names) if name}
    first = min(named)
    for value in distinct(columns[first]):
        if value in ("Study Identifier", "Char") or value.lower() == named[first]:
            return None
    return [columns[index] for index in named]


def _parsed(data: bytes, layout: Layout) -> list[Column] | None:
    if (b'"' in data or layout.quotes_its_text) and not _is_well_quoted(data, layout):
        return None
    blanks = ["", "NA"] if layout.quotes_its_text else [""]
    try:
        return split_columns(data, len(layout.names), layout.separator, blanks)
    except pa.ArrowInvalid:
        return None


def split_columns(
    data: bytes, width: int, separator: str = ",", blanks: Sequence[str] = ("",)
) -> list[Column]:
    """The cells of whole records in UTF-8, as they stand. A quoted cell is none of `blanks`."""
    names = [str(index) for index in range(width)]
    table = csv.read_csv(
        pa.BufferReader(data),
        csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
        csv.ParseOptions(
            delimiter=separator, newlines_in_values=b'"' in data, ignore_empty_lines=False
        ),
        csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string()),
            check_utf8=False,
            null_values=blanks,
            strings_can_be_null=True,
            quoted_strings_can_be_null=False,
        ),
    )
    return [
        column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
        for column in table.columns
    ]


def _is_well_quoted(data: bytes, layout: Layout) -> bool:
    """Quotation marks stand only around whole values. Where a bare NA counts, no blank leads it."""
    end = re.escape(layout.separator) + "\n"
    bare = f'[^" {end}][^"{end}]*' if layout.quotes_its_text else f'[^"{end}]+'
    pattern = rf'\A(?:(?:(?:"[^"]*")+|{bare})?[{end}])*\z'
    return _holds(pa.array([data], pa.binary()), pattern)


def _holds(column: Column, pattern: str) -> bool:
    return bool(pc.match_substring_regex(column, pattern).true_count)
