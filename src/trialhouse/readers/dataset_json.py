"""CDISC Dataset-JSON 1.0 and 1.1, as JSON or NDJSON.

In 1.1 the file is the dataset, and NDJSON moves its rows to the lines after the first. In 1.0 the
datasets lie under `clinicalData` or `referenceData`, then `itemGroupData`.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from functools import cache, reduce
from typing import Any

from trialhouse.errors import InputRefusedError
from trialhouse.readers import limits
from trialhouse.readers.content import Origin, Row, Table
from trialhouse.readers.headers import column_name, make_table
from trialhouse.readers.json_cursor import JsonCursor
from trialhouse.readers.refusals import NotDataError, damaged, field_too_long
from trialhouse.readers.sas_values import number_speller
from trialhouse.readers.spelling import spell, spell_number
from trialhouse.readers.text import Text

Node = dict[str, Any]
Respelling = Callable[[str], str | None]

TELLTALE = re.compile(
    r'"(datasetJSONVersion|itemGroupOID|itemOID)"\s*:\s*"|"itemGroupData"\s*:'
    r'|"(rows|itemData)"\s*:\s*\[\s*\['
)
NUMBER = re.compile(
    r"[-+]?((\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII
)
"""In a string, the standard lets commas group the thousands."""
SPELLED_NUMBER = re.compile(r"-?[1-9]\d*(\.\d*[1-9])?|0|-?0\.\d*[1-9]", re.ASCII)
TIME_KEYS = (
    *("dbLastModifiedDateTime", "asOfDateTime"),
    *("datasetJSONCreationDateTime", "creationDateTime"),
)
RECORD_NUMBER = "itemgroupdataseq"
"""The first column in 1.0, which is no variable of the dataset."""


@dataclass(frozen=True)
class _Dataset:
    path: tuple[str, ...]
    raw_rows: Iterator[Any]


def recognises(head: str) -> bool:
    return head.lstrip().startswith("{") and TELLTALE.search(head) is not None


def read(text: Text) -> Iterator[Table]:
    @cache
    def all_metadata() -> Node:
        """JSON has no order, so the rows may come before what describes them."""
        root: Node = {}
        for _ in _datasets(text, root):
            pass
        return root

    read_so_far: Node = {}
    for dataset in _datasets(text, read_so_far):
        root = read_so_far if _is_described(read_so_far, dataset) else all_metadata()
        table = _table(text, root, dataset)
        yield table
        if text.file.is_taken_to_hold_only(table.name or "") and _is_unread(dataset):
            return


def _is_unread(dataset: _Dataset) -> bool:
    return next(dataset.raw_rows, None) is not None


def _node(root: Node, dataset: _Dataset) -> Node:
    return reduce(lambda node, key: node.get(key, {}), dataset.path, root)


def _is_described(root: Node, dataset: _Dataset) -> bool:
    keys = _node(root, dataset).keys()
    has_time = any(key in root for key in TIME_KEYS)
    return has_time and {"name", "records"} <= keys and ("columns" in keys or "items" in keys)


def _datasets(text: Text, root: Node) -> Iterator[_Dataset]:
    """Stops at the start of each dataset's rows, and puts everything else into `root`."""
    cursor = JsonCursor(text.file.name, text.blocks(whole_lines=False))
    found = False
    for dataset in _search(cursor, root, ()):
        found = True
        yield dataset
    if not found:
        yield from _offer((), _counted(cursor, cursor.remaining_values()))
    if cursor.peek():
        raise damaged(text.file.name, "more text follows the end of its JSON")


def _search(cursor: JsonCursor, node: Node, path: tuple[str, ...]) -> Iterator[_Dataset]:
    inner_keys = (("clinicalData", "referenceData"), ("itemGroupData",), None, ())[len(path)]
    rows_key = ("rows", None, None, "itemData")[len(path)]
    found = False
    for key in cursor.keys():  # noqa: SIM118 (no dict)
        if key == rows_key and cursor.peek() == "[" and not found:
            found = True
            yield from _offer(path, _counted(cursor, cursor.items()))
        elif inner_keys is None or key in inner_keys:
            if key in node:
                raise damaged(cursor.file_name, f"it holds {key[:40]!r} twice")
            node[key] = {}
            if cursor.peek() == "{":
                yield from _search(cursor, node[key], (*path, key))
            else:
                cursor.shallow_value()
        else:
            node[key] = cursor.shallow_value()
    if rows_key == "itemData" and not found:
        yield _Dataset(path, iter(()))


def _offer(path: tuple[str, ...], raw_rows: Iterator[Any]) -> Iterator[_Dataset]:
    yield _Dataset(path, raw_rows)
    for _ in raw_rows:
        pass


def _counted(cursor: JsonCursor, values: Iterator[Any]) -> Iterator[Any]:
    cursor.row = 1
    for value in values:
        yield value
        cursor.row += 1
    cursor.row = None


def _table(text: Text, root: Node, dataset: _Dataset) -> Table:
    file_name, node = text.file.name, _node(root, dataset)
    variables = node.get("columns", node.get("items"))
    if not (isinstance(variables, list) and variables and all(map(_is_variable, variables))):
        if isinstance(root.get("datasetJSONVersion"), str) or dataset.path:
            raise damaged(file_name, "it does not name the dataset's columns")
        raise NotDataError(file_name, "it is JSON, but no Dataset-JSON.")
    columns = [column_name(variable["name"]) for variable in variables]
    rows = _rows(file_name, variables, dataset.raw_rows, node.get("records"))
    if columns[0] == RECORD_NUMBER:
        columns, rows = columns[1:], ((number, values[1:]) for number, values in rows)
    rows = (row for row in rows if any(row[1]))
    origin = Origin(True, text.stated_encoding, text.is_guessed, is_exported=text.file.is_exported)
    name = spell(node.get("name"))
    return make_table(file_name, name, columns, rows, _declared_at(root), origin=origin)


def _is_variable(variable: object) -> bool:
    return isinstance(variable, dict) and isinstance(variable.get("name"), str)


def _declared_at(root: Node) -> datetime | None:
    for key in TIME_KEYS:
        try:
            moment = datetime.fromisoformat(root[key])
            return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
        except (KeyError, TypeError, ValueError, OverflowError):
            continue
    return None


def _respelling(variable: Node) -> Respelling | None:
    """Numbers may come as strings, as decimals do in 1.1. 1.0 sends a SAS date as its number."""
    kind = variable.get("dataType", variable.get("type"))
    if kind not in ("decimal", "integer", "float", "double"):
        return None
    speller = number_speller(str(variable.get("displayFormat")))

    def respell(text: str) -> str | None:
        if (speller is spell_number and SPELLED_NUMBER.fullmatch(text)) or not NUMBER.fullmatch(
            text
        ):
            return text
        number = Decimal(text.replace(",", ""))
        return spell_number(number) if speller is spell_number else speller(float(number))

    return respell


def _rows(
    file_name: str, variables: list[Node], raw_rows: Iterator[Any], records: object
) -> Iterator[Row]:
    respellings = [
        (index, respell) for index, each in enumerate(variables) if (respell := _respelling(each))
    ]
    number = 0
    for number, cells in enumerate(raw_rows, 1):
        if not isinstance(cells, list) or len(cells) != len(variables):
            evidence = f"the row is not a list of {len(variables)} values, one for each column"
            raise damaged(file_name, evidence, row=number)
        values = _spelled(file_name, number, cells)
        for index, respell in respellings:
            if value := values[index]:
                values[index] = respell(value)
        yield number, values
    if records is not None and records != str(number):
        evidence = f"it declares {str(records)[:20]} records, but holds {number}"
        raise damaged(file_name, evidence, row=number + 1)


def _spelled(file_name: str, number: int, cells: list[Any]) -> list[str | None]:
    try:
        joined = "".join([cell for cell in cells if cell is not None])
        if len(joined) <= limits.MAX_FIELD_CHARACTERS and joined.isprintable():
            return [(cell and cell.strip()) or None for cell in cells]
    except TypeError:
        pass
    if any(isinstance(cell, list | dict) for cell in cells):
        problem = "a value is a list or an object, which Dataset-JSON forbids. Export it again."
        raise InputRefusedError(file_name, problem, row=number)
    if any(len(str(cell)) > limits.MAX_FIELD_CHARACTERS for cell in cells):
        raise field_too_long(file_name, number)
    return [spell(cell) for cell in cells]
