"""Finds a person's id in text that is not the person's own row, and puts the mark in its place."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from psycopg.types.json import Jsonb

from trialhouse.catalogue.people import ERASED_MARK
from trialhouse.catalogue.schemas import INPUT_SCHEMAS
from trialhouse.landing.mentions import (
    Mentions,
    Verdict,
    holds_own_ids,
    is_distinctive,
    named_cells,
)
from trialhouse.landing.redaction import FREE_TEXT_ENDINGS, like_patterns
from trialhouse.operations.person import Person
from trialhouse.operations.traces import Place
from trialhouse.postgres.blocks import find_blocks
from trialhouse.postgres.connection import Connection

# LIKE is many times as fast as the pattern, and passes over nearly everything.
_MAY_MENTION = "{0} like any(cast(%(id_likes)s as text[])) and {0} ~ %(id_pattern)s"
_IN_A_BLOCK = _MAY_MENTION.format("array_to_string(cell_txts, ' ')")
_LAYOUTS = """
select layout_sk, separator_txt, variable_nms from $landing.dataset_layout where tenant_sk = %s
"""
# Why two ids are one person may be told in any words, such as a name.
_ON_IDENTITY = "reason_txt is not null and load_info_sk = any(cast(%(deliveries)s as bigint[]))"
_REASONS = ("reason_txt", "withdrawn_reason_txt")
_OF_ROWS = """
(stream_sk, row_id) in (
    select * from unnest(cast(%(stream_sks)s as bigint[]), cast(%(row_ids)s as integer[]))
)
"""
_NEW_CELLS = """
update {table}
set cell_txt = cast(%(texts)s as jsonb) -> concat(stream_sk, ' ', row_id) ->> cell_txt
where {rows}
"""


class Text(NamedTuple):
    """One distinct text, in one column or variable of one table."""

    table: str
    variable: str
    text: str


@dataclass
class Found:
    """Each count is one of rows."""

    changed: Counter[tuple[Text, str]] = field(default_factory=Counter)
    """With what it becomes."""
    left: Counter[Text] = field(default_factory=Counter)
    """What may or may not be a mention, or is not the warehouse's to change."""


class Redaction:
    """Looks through the tenant's input and ledger. `values` are those of `search_values`."""

    def __init__(
        self, connection: Connection, places: list[Place], person: Person, values: dict[str, Any]
    ) -> None:
        self._connection, self._places = connection, places
        subjects = [(each.study_id, each.subject_id) for each in person.subjects]
        self.mentions = Mentions([*((None, name) for name in person.ids), *subjects])
        self.found = Found()
        self._values = values | _patterns(self.mentions.ids)
        self._values |= find_blocks(connection, _IN_A_BLOCK, self._values)
        layouts = connection.execute(_LAYOUTS, [person.tenant_sk])
        self._layouts = {key: (separator, names) for key, separator, names in layouts}
        self._records: dict[tuple[int, int], tuple[str, list[str], list[str]]] = {}
        self._updates: dict[str, tuple[Place, str, dict[str, Any], object]] = {}

        rows = [(each, row) for each in places if _is_searched(each) for row in self._rows(each)]
        for place, row in rows:
            if place.is_packed and row["subject_id"]:  # A declared table's column has any name.
                self.mentions.note_other(row["study_id"], row["subject_id"])
            for _, variable, text in self._cells(place, row):
                if holds_own_ids(variable):
                    self.mentions.note_other(row.get("study_id"), text)
        for place, row in rows:
            self._judge(place, row)

    def apply(self) -> None:
        """Also to the copies that the models have made: no run ever updates a replay."""
        for place, column, found_by, new in self._updates.values():
            rows = " and ".join(f"{name} = %({name})s" for name in found_by)
            statement = f"update {{table}} set {column} = %(new)s where {{rows}}"
            place.change(self._connection, statement, rows, self._values | found_by | {"new": new})
        texts = {each.text: new for each, new in self.found.changed}
        copied = {old: new for old, new in texts.items() if old not in self.mentions.ids}
        for place in (each for each in self._places if each.is_table):
            if self._records and {"cell_txt", "row_id"} <= set(place.columns):
                self._apply_to_records(place)
            if copied and not _is_searched(place):
                self._apply_to_copies(place, copied)

    def _rows(self, place: Place) -> Iterator[dict[str, Any]]:
        """Those of others that may have the id."""
        texts = [_quoted(name) for name in place.text_columns]
        condition = _MAY_MENTION.format(f"concat_ws(' ', {', '.join(texts or ['null'])})")
        if place.table == "delivery":
            condition = f"({condition} or {_ON_IDENTITY})"
        if own := place.about_person():
            condition += f" and ({own}) is not true"
        query = place.statement("select to_jsonb(held.*) from {table} where {rows}", condition)
        return (row for (row,) in self._connection.execute(query, self._values))

    def _cells(self, place: Place, row: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
        """Each text of a row, with the column that holds it and the name that it was sent under."""
        if place.is_packed:
            separator, names = self._layouts[row["layout_sk"]]
            cells = row["cell_txt"].split(separator)
            named = named_cells(names, cells, has_subject=row["subject_id"] is not None)
            yield from (("cell_txt", *each) for each in named)
            return
        for column in place.text_columns:
            yield from ((column, *each) for each in _texts_in(column, row[column]))

    def _judge(self, place: Place, row: dict[str, Any]) -> None:
        cells = list(self._cells(place, row))
        verdicts = [self._verdict(place, row, *cell) for cell in cells]
        changes: dict[str, dict[str, str]] = {}
        for (column, variable, text), verdict in zip(cells, verdicts, strict=True):
            if verdict.text != text:
                self.found.changed[Text(place.name, variable, text), verdict.text] += 1
                changes.setdefault(column, {})[variable] = verdict.text
            if verdict.is_doubtful:
                self.found.left[Text(place.name, variable, verdict.text)] += 1
        if place.is_packed and changes:
            self._records[row["stream_sk"], row["row_id"]] = (
                self._layouts[row["layout_sk"]][0],
                [text for _, _, text in cells],
                [each.text for each in verdicts],
            )
            return
        for column, new in changes.items():
            # Equal texts change together, unless their study or their delivery decides.
            names = column, "study_id", *["load_info_sk"] * (place.table == "delivery")
            found_by = {name: row[name] for name in names if row.get(name) is not None}
            key = repr((place.name, found_by))
            if column == "other":
                found_by[column] = Jsonb(row[column])
            value = Jsonb(row[column] | new) if column == "other" else new[column]
            self._updates[key] = place, column, found_by, value

    def _verdict(
        self, place: Place, row: dict[str, Any], column: str, variable: str, text: str
    ) -> Verdict:
        is_on_identity = place.table == "delivery" and row["reason_txt"] and column in _REASONS
        if is_on_identity and row["load_info_sk"] in self._values["deliveries"]:
            return Verdict(ERASED_MARK, False)
        if not any(name in text for name in self.mentions.ids):
            return Verdict(text, False)
        if place.table == "sync_refusal" and _may_change(place, column):  # It may quote any key.
            return Verdict(self.mentions.without_ids(text), False)
        verdict = self.mentions.judge(row.get("study_id"), variable, text)
        if _may_change(place, column):
            return verdict
        return Verdict(text, verdict.is_doubtful or verdict.text != text)

    def _apply_to_records(self, place: Place) -> None:
        """A copy has the cells in the same places, and may lack those that are blinded."""
        streams, ids = map(list, zip(*self._records, strict=True))
        values = self._values | {"stream_sks": streams, "row_ids": ids}
        query = place.statement(
            "select stream_sk, row_id, cell_txt from {table} where {rows}", _OF_ROWS
        )
        texts: dict[str, dict[str, str]] = {}
        for stream_sk, row_id, text in self._connection.execute(query, values):
            separator, olds, news = self._records[stream_sk, row_id]
            cells = zip(text.split(separator), olds, news, strict=True)
            changed = separator.join(new if cell == old else cell for cell, old, new in cells)
            texts.setdefault(f"{stream_sk} {row_id}", {})[text] = changed
        place.change(self._connection, _NEW_CELLS, _OF_ROWS, values | {"texts": Jsonb(texts)})

    def _apply_to_copies(self, place: Place, texts: dict[str, str]) -> None:
        values = self._values | {"texts": Jsonb(texts), "olds": list(texts)}
        for name in place.text_columns:
            if name.endswith((*FREE_TEXT_ENDINGS, "file_nm", "term_cd")) and name != "cell_txt":
                column = _quoted(name)
                change = f"update {{table}} set {column} = cast(%(texts)s as jsonb) ->> {column}"
                rows = f"{column} = any(cast(%(olds)s as text[]))"
                place.change(self._connection, f"{change} where {{rows}}", rows, values)


def _is_searched(place: Place) -> bool:
    """All else is made from these."""
    return place.layer in (*INPUT_SCHEMAS, "ledger")


def _may_change(place: Place, column: str) -> bool:
    """A snapshot would get its text back from the live table, and a document is kept whole."""
    is_text = column in ("other", "file_nm") or column.endswith(FREE_TEXT_ENDINGS)
    is_kept = place.is_table and place.layer in ("landing", "ledger")
    return is_kept and (is_text or place.table in place.catalogue.views)


def _texts_in(name: str, value: object) -> Iterator[tuple[str, str]]:
    """A text, or each of those in some JSON, with its own name."""
    if isinstance(value, str):
        yield name, value
    elif isinstance(value, dict | list):
        for each in value.items() if isinstance(value, dict) else ((name, v) for v in value):
            yield from _texts_in(*each)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""').replace("%", "%%") + '"'


def _patterns(ids: list[str]) -> dict[str, Any]:
    """They find more than `Mentions` takes. A number that is joined to another is never one."""
    patterns = [
        f"(?<![A-Za-z0-9]){re.escape(name)}(?![A-Za-z0-9])"
        if is_distinctive(name)
        else f"(?<![A-Za-z0-9])(?<![0-9][-.]){re.escape(name)}(?![A-Za-z0-9]|[-.][0-9])"
        for name in ids
    ]
    return {"id_likes": like_patterns(ids), "id_pattern": "|".join(patterns)}
