"""The tables in a sender's files, and the names by which a query can read each."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import pyarrow.compute as pc

from trialhouse.catalogue.names import table_name
from trialhouse.errors import InputRefusedError
from trialhouse.mapping.settings import TableRule, matches
from trialhouse.readers.columns import rows_in, rows_where
from trialhouse.readers.content import Table
from trialhouse.readers.detect import read
from trialhouse.readers.headers import OwnColumns
from trialhouse.readers.inputs import InputFile
from trialhouse.readers.placement import Placement

_USUAL = TableRule()
# How the readers' messages quote a cell.
_QUOTED = re.compile(
    r"""(?<= holds )['"].*['"](?= but has)|(?<=last value, )['"].*['"](?=\. Ask)"""
)
_STATED = re.compile(r"(?<= is ).*?(?=: a spreadsheet has|, in a file with decimal)")


@dataclass(frozen=True)
class RawTable:
    table: Table
    place: str
    names: dict[str, bool]
    """Each name that it answers to. Within its file, one that is True goes before the others."""


def raw_tables(
    file: InputFile, rules: Mapping[str, TableRule], encoding: str | None
) -> Iterator[RawTable]:
    """Read each table's rows, or leave them, before the next.

    The file is read once for each way in which the rules would have it read.
    """
    possible = [each for each in rules.values() if not each.files or matches(file.name, each.files)]
    for way in dict.fromkeys(map(_way, [_USUAL, *possible])):
        rows_above, label_rows = way
        for table in read(file, encoding=encoding, known_columns=OwnColumns((), rows_above)):
            if not isinstance(table, Table):
                return
            names = _names(file, table, rules)
            if names := {n: own for n, own in names.items() if _way(rules.get(n, _USUAL)) == way}:
                yield RawTable(_less_labels(table, label_rows), file.place_of(table.name), names)


def expected_names(file: InputFile, rules: Mapping[str, TableRule]) -> list[str]:
    """The tables that a file which cannot be read would have given, as far as its name tells."""
    own = table_name(Placement(file).stem)
    patterned = [name for name, rule in rules.items() if matches(file.name, rule.files)]
    return patterned or [own]


def without_values(refusal: InputRefusedError) -> InputRefusedError:
    """A refusal may be kept on record, and a cell of a raw file must not be."""
    refusal.args = (_STATED.sub("a number", _QUOTED.sub("a value", str(refusal))),)
    return refusal


def _way(rule: TableRule) -> tuple[int | None, int]:
    return rule.rows_above_header, rule.label_rows


def _names(file: InputFile, table: Table, rules: Mapping[str, TableRule]) -> dict[str, bool]:
    of_file = table_name(Placement(file).stem)
    own = table_name(table.name) if table.name else of_file
    names = {own: True}
    if own != of_file:
        names |= {of_file: False, table_name(f"{of_file}_{own}"): False}
    for name, rule in rules.items():
        if rule.files or rule.sheets:
            names.pop(name, None)
            is_file = not rule.files or matches(file.name, rule.files)
            if is_file and (not rule.sheets or matches(table.name or "", rule.sheets)):
                names[name] = own == name and not rule.combine
    return names


def _less_labels(table: Table, count: int) -> Table:
    """By their numbers, since the reader may have left some out already."""
    if not count:
        return table
    last = (table.header_row or 0) + count
    batches = (
        kept
        for batch in table.in_columns()
        for kept in rows_where(batch, pc.greater(batch.row_numbers, last))
    )
    return replace(table, rows=rows_in(batches), batches=batches)
