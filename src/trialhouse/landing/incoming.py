"""Temporary tables that hold a call's rows until all of them have passed the checks.

Of a dataset that is kept whole they hold only the keys. Its cells wait in the spool.
"""

import io
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack

import pyarrow as pa
from psycopg import Copy, sql
from pyarrow import csv

from trialhouse.catalogue.entities import LOCAL_ID, Dataset
from trialhouse.landing.batches import as_texts
from trialhouse.landing.rows import Arrays, Columns
from trialhouse.landing.spool import Spool
from trialhouse.postgres.connection import Connection, write_through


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
    """Fill the dataset's `{incoming}`, `{landing}` and `{stored}` tables, and any other holes."""
    return sql.SQL(template).format(
        incoming=sql.Identifier("pg_temp", f"incoming_{dataset.table}"),
        landing=sql.SQL("$landing.{}").format(sql.Identifier(dataset.table)),
        stored=sql.SQL("$landing.{}").format(sql.Identifier(dataset.stored_table)),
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

    def __init__(self, connection: Connection, spool: Spool) -> None:
        super().__init__()
        self._connection = connection
        self.spool = spool
        self._copy = self.enter_context(ExitStack())
        self._sender = self.enter_context(ThreadPoolExecutor(1))
        self._sending: Future[None] | None = None
        self.callback(self._await_sending)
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

    def write(self, dataset: Dataset, columns: Columns | Arrays) -> None:
        """They are sent while the caller reads on."""
        self._await_sending()
        shape = dataset, list(columns)
        if self._open is None or self._open[0] != shape:
            self._end_copy()
            template = "copy {incoming} ({names}) from stdin csv"
            statement = compose(dataset, template, names=listed(columns))
            self._open = shape, self._copy.enter_context(self._connection.cursor().copy(statement))
        arrays = {name: as_texts(values) for name, values in columns.items()}
        copy = self._open[1]
        self._sending = self._sender.submit(lambda: write_through(copy, as_csv(arrays, shape[1])))

    def _await_sending(self) -> None:
        sending, self._sending = self._sending, None
        if sending:
            sending.result()

    def _end_copy(self) -> None:
        self._await_sending()
        self._copy.close()
        self._open = None


def as_csv(columns: Mapping[str, object], names: Sequence[str]) -> bytes:
    """For COPY. Each of `names` is an array, one value for all rows, or missing for NULL."""
    length = next(len(each) for each in columns.values() if isinstance(each, pa.Array))
    values = (columns.get(name) for name in names)
    arrays = [each if isinstance(each, pa.Array) else pa.repeat(each, length) for each in values]
    text = io.BytesIO()
    csv.write_csv(pa.record_batch(arrays, names), text, csv.WriteOptions(include_header=False))
    return text.getvalue()
