"""Works out from the top of a text file how its table is laid out."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from trialhouse.readers import limits
from trialhouse.readers.headers import count_known, find_header, header_names
from trialhouse.readers.text import Text

SEPARATORS = ",;\t|"
SAMPLE_ROWS = 200
SEPARATOR_LINE = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*[\r\n]', re.IGNORECASE)
QUOTED = re.compile(r'"[^"]*(?:""[^"]*)*"')
BARE_IN_R = re.compile(r'|"|NA|NaN|-?Inf|TRUE|FALSE|[-+.,:\d TZe]+')
"""What R writes with no quotes. One quotation mark stands for a quoted value."""


@dataclass(frozen=True)
class Layout:
    separator: str
    header_number: int
    names: list[str]
    """One for each cell of the header, blank where the cell is."""
    known_count: int
    row_width: int
    """Differs from the header's when only the header, or only the rows, end in empty cells."""
    quotes_its_text: bool
    last_column_sample: list[str]
    """Values of the last column, from before the last row."""


def split_records(lines: Iterable[str], separator: str, *, strict: bool) -> Iterator[list[str]]:
    csv.field_size_limit(limits.MAX_FIELD_CHARACTERS)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def find_layout(text: Text, known_columns: frozenset[str]) -> Layout | None:
    """The separator that shows the most known columns, else the most columns, is the right one."""
    declared = SEPARATOR_LINE.match(text.head)
    layouts = [
        layout
        for separator in (declared[1] if declared else SEPARATORS)
        if (layout := _layout(text, separator, known_columns, skipped=1 if declared else 0))
    ]
    return max(layouts, key=lambda each: (each.known_count, len(each.names)), default=None)


def _layout(
    text: Text, separator: str, known_columns: frozenset[str], skipped: int
) -> Layout | None:
    stream = io.StringIO(text.head, newline="")
    records, ends = [], []
    with suppress(csv.Error):
        for record in islice(split_records(stream, separator, strict=False), skipped, SAMPLE_ROWS):
            records.append(record)
            ends.append(stream.tell())
    if not text.head_is_all and len(records) > 1:
        del records[-1], ends[-1]
    index = find_header(records, known_columns)
    if index is None:
        return None
    names = header_names(records[index], records[index + 1 :], known_columns)
    if not any(names):
        return None
    return Layout(
        separator=separator,
        header_number=skipped + index + 1,
        names=names,
        known_count=count_known(names, known_columns),
        row_width=_row_width(names, records[index + 1 :]),
        quotes_its_text=_quotes_its_text(text.head[ends[index] : ends[-1]], separator),
        last_column_sample=[
            value for record in records[index + 1 : -1] if record and (value := record[-1].strip())
        ],
    )


def _row_width(names: list[str], records: list[list[str]]) -> int:
    """Rows may differ from the header only if they all do, and only by empty cells at the end.

    One row that is longer than the others has a stray separator, which shifted its values.
    """
    last_named = max(index for index, name in enumerate(names) if name)
    filled = [record for record in records if "".join(record).strip()]
    widths = {len(record) for record in filled}
    ends_are_empty = not any("".join(record[last_named + 1 :]).strip() for record in filled)
    if len(widths) == 1 and ends_are_empty and min(widths) > last_named:
        return min(widths)
    return len(names)


def _quotes_its_text(rows: str, separator: str) -> bool:
    """True if no text is bare, and some is quoted that had no need to be."""
    needs_quotes = re.compile(f'[{re.escape(separator)}"\r\n]')
    if all(needs_quotes.search(quoted[1:-1]) for quoted in QUOTED.findall(rows)):
        return False
    cells = re.split(f"[{re.escape(separator)}\r\n]", QUOTED.sub('"', rows))
    return all(BARE_IN_R.fullmatch(cell.strip()) for cell in set(cells))
