"""Temporary tables that hold a call's rows until all of them have passed the checks."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from typing import cast

from psycopg import Copy, sql

from trialhouse.catalogue.entities import LOCAL_ID, Dataset
from trialhouse.landing.rows import Columns
from trialhouse.landing.spool import Spool
from trialhouse.postgres.connection import write_through
from trialhouse.postgres.database import Connection

COPY_ESCAPES = {"\\": r"\\", "\t": r"\t", "\n": r"\n", "\r": r"\r"}


def landing_columns(dataset: Dataset) -> dict[str, str]:
    """The landing table's columns and their types, less the tenant and the delivery."""
    columns = {"row_num": "bigint", "study_id": "text"}
    if dataset.is_document:
        return columns | {"document": "jsonb"}
    columns |= dict.fromkeys(dataset.columns, "text") | {"other": "jsonb"}
    if dataset.is_feed:
        columns |= {"changed_ts": "timestamp", "deleted_ind": "integer"}
    if dataset.has_local_ids:
        columns[LOCAL_ID] = "integer"
    return columns


def compose(dataset: Dataset, template: str, **holes: sql.Composable) -> sql.Composed:
    """Fill `{incoming}` and `{landing}` with the dataset's two tables, and any other holes."""
    return sql.SQL(template).format(
        incoming=sql.Identifier("pg_temp", f"incoming_{dataset.table}"),
        landing=sql.SQL("$landing.{}").format(sql.Identifier(dataset.table)),
        **holes,
    )


def listed(items: Iterable[str | sql.Composable]) -> sql.Composed:
    """Pieces of SQL or column names, with commas between them."""
    return sql.SQL(", ").join(
        sql.Identifier(item) if isinstance(item, str) else item for item in items
    )


def key_parts(dataset: Dataset, columns: tuple[str, ...], table: str) -> list[sql.Composed]:
    """A key's columns with their defaults applied. No part is NULL, so `=` compares keys."""
    parts = []
    for column in columns:
        default = dataset.defaults.get(column, "")
        is_column = default in ("study_id", *dataset.key)
        blank = sql.Identifier(table, default) if is_column else sql.Literal(default)
        template = sql.SQL('coalesce({}, {}) collate "C"')
        parts.append(template.format(sql.Identifier(table, column), blank))
    return parts


class Incoming(ExitStack):
    """Writes rows. One COPY stays open while they are alike, also from file to file."""

    def __init__(self, connection: Connection, spool: Spool | None = None) -> None:
        super().__init__()
        self._connection = connection
        self.spool = spool or self.enter_context(Spool())
        self._copy = self.enter_context(ExitStack())
        self._created: set[Dataset] = set()
        self._open: tuple[tuple[Dataset, list[str]], Copy] | None = None

    def create(self, dataset: Dataset) -> None:
        if dataset in self._created:
            return
        self._end_copy()
        types = {"part_num": "integer", "row_hash": "bigint"} | landing_columns(dataset)
        columns = (sql.Identifier(name) + sql.SQL(f" {kind}") for name, kind in types.items())
        template = "create temp table {incoming} ({columns}) on commit drop"
        self._connection.execute(compose(dataset, template, columns=listed(columns)))
        self._created.add(dataset)

    def write(self, dataset: Dataset, columns: Columns) -> None:
        shape = dataset, list(columns)
        if self._open is None or self._open[0] != shape:
            self._end_copy()
            template = "copy {incoming} ({names}) from stdin (null '')"
            statement = compose(dataset, template, names=listed(columns))
            self._open = shape, self._copy.enter_context(self._connection.cursor().copy(statement))
        write_through(self._open[1], _copy_text(columns))

    def _end_copy(self) -> None:
        self._copy.close()
        self._open = None


def _copy_text(columns: Columns) -> str:
    """Rows in COPY's text format. Few values need an escape, so it looks for one only once."""
    texts = [
        cast(Sequence[str], values) if all(values) else [value or "" for value in values]
        for values in columns.values()
    ]
    # No value holds a NUL: the readers replace it.
    rows = list(map("\0".join, zip(*texts, strict=True)))
    everything = "".join(rows)
    for character, escape in COPY_ESCAPES.items():
        if character in everything:
            rows = [row.replace(character, escape) for row in rows]
    return "\n".join(rows).replace("\0", "\t") + "\n"
