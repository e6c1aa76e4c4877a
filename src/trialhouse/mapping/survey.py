"""What `trialhouse map` sees of a transfer: each table's columns, and its first rows."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from trialhouse.catalogue.names import column_names
from trialhouse.errors import InputRefusedError
from trialhouse.mapping.raw_tables import RawTable, raw_tables, without_values
from trialhouse.mapping.workspace import FILE, ROW
from trialhouse.readers.inputs import walk
from trialhouse.readers.placement import Placement

SAMPLE_CELLS = 1_000_000
_LIKE_A_VALUE = re.compile(r".+@.+\..+|\W*\d[\d\W]{5,}|\d\d?\W?[a-z]{3}\W?\d{2,4}")


@dataclass
class Seen:
    name: str
    headers: list[str]
    columns: list[str]
    """As a query names them."""
    rows: list[list[str | None]]

    def values(self, column: str) -> list[str]:
        index = self.columns.index(column)
        return [value for row in self.rows if (value := row[index])]

    @property
    def lacks_header(self) -> bool:
        """Its first row seems to be data, which must not be written into a draft as names."""
        return any(map(_LIKE_A_VALUE.fullmatch, self.headers))


@dataclass
class Survey:
    tables: list[Seen] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)


def survey(paths: Iterable[str | os.PathLike[str]], encoding: str | None) -> Survey:
    found = Survey()
    of_files: list[list[tuple[list[str], Seen]]] = []
    partitioned = set()
    for file in walk(paths):
        place = Placement(file)
        if place.stem != file.stem and (place.folder, place.stem) in partitioned:
            continue
        partitioned.add((place.folder, place.stem))
        try:
            of_files.append([([*raw.names], _seen(raw)) for raw in raw_tables(file, {}, encoding)])
        except InputRefusedError as error:
            found.skipped.append(str(without_values(error)))
    claimed = [name for tables in of_files for names, _ in tables for name in names]
    for tables in of_files:
        for names, seen in tables:
            # A workbook's only sheet is often just `Sheet1`, and its file has the better name.
            preferred = names if tables[1:] else [*names[1:2], *names]
            seen.name = next((name for name in preferred if claimed.count(name) == 1), preferred[0])
            if any(seen.name == each.name for each in found.tables):
                found.skipped.append(f"a second table {seen.name}. Load one transfer at a time.")
            else:
                found.tables.append(seen)
    return found


def _seen(raw: RawTable) -> Seen:
    headers = raw.table.columns
    rows = [values for _, values in islice(raw.table.rows, SAMPLE_CELLS // max(len(headers), 50))]
    return Seen("", headers, column_names(headers, taken=[ROW, FILE]), rows)
