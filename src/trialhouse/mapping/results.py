"""Checks a mapping's queries, runs them, and reads each result as a typed file would be read."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

import psycopg
import pyarrow as pa
from psycopg import errors, sql

from trialhouse.errors import InputRefusedError
from trialhouse.mapping import faults
from trialhouse.mapping.folder import STUDY_TABLE
from trialhouse.mapping.guard import tables_read
from trialhouse.mapping.query import Query
from trialhouse.mapping.settings import TableRule
from trialhouse.mapping.workspace import FILE, MAX_COLUMNS, ROW, Source, View, Workspace
from trialhouse.readers.columns import first_longer_than_limit, numbered, respelled, trimmed
from trialhouse.readers.content import ColumnBatch, Origin, Table
from trialhouse.readers.headers import column_name, table_of_batches
from trialhouse.readers.refusals import field_too_long
from trialhouse.readers.spelling import spell_number

_CELLS_IN_A_BATCH = 400_000
_NAMES_IN_AN_ERROR = 20
_COLUMNS = """
select attname, case when typcategory = 'A' then 'array' else typname end
from pg_attribute inner join pg_type on atttypid = pg_type.oid
where attrelid = %s and attnum > 0 order by attnum
"""
_EVERY_COLUMN = r"(select|distinct|[,.])\s*\*|\btable\b|\b(row_)?to_jsonb?\b|\bnatural\b"
_SPELLINGS: dict[str, Callable[[str], str | None]] = {
    **dict.fromkeys(["numeric", "float4", "float8"], lambda text: spell_number(Decimal(text))),
    **dict.fromkeys(
        ["timestamp", "timestamptz"], lambda text: text.replace(" ", "T", 1).removesuffix("+00")
    ),
}


@dataclass(frozen=True)
class Result:
    query: Query
    view: str
    table: str
    """Holds the rows, once the query has run. Its columns are numbered."""
    columns: list[tuple[str, str]]
    """Each one's name and type."""
    read: list[View]

    @property
    def sources(self) -> list[Source]:
        return list(dict.fromkeys(source for view in self.read for source in view.sources))


class Run:
    """All of a mapping's queries, on one workspace."""

    def __init__(self, workspace: Workspace, study: str | None) -> None:
        self._workspace, self._connection = workspace, workspace.connection
        self._study = study
        self.results: list[Result] = []
        self.skipped: list[tuple[str, str]] = []
        self.warnings: list[str] = []
        self.unmet: InputRefusedError | None = None
        """Why no query can run, if the input has none of their tables."""
        self._absent: dict[str, str] = {}  # For a helper that cannot run: the table that it lacks.
        self._unread: dict[str, str] = {}  # For a date format: the shape of a value that it missed.

    def check(self) -> None:
        """Refuse what can be refused before any query runs."""
        mapping = self._workspace.mapping
        self._workspace.name_tables()
        if self._study:
            study = sql.SQL("select cast({} as text) as studyid").format(sql.Literal(self._study))
            self._workspace.add_view(STUDY_TABLE, study, [])
        lacking = [each for each in map(self._check, mapping.queries) if each]
        needed = [
            refusal
            for _, table, refusal in lacking
            if not mapping.settings.tables.get(table, TableRule()).optional
        ]
        has_input = any(each.sources for each in self.results)
        if needed and has_input:
            raise needed[0]
        if lacking and not has_input:  # This is not a transfer that the queries are for.
            self.results = []
            self.unmet = next(iter(needed), None)
        for query, _, refusal in (each for each in lacking if not each[0].is_helper):
            self.skipped.append((query.place, str(refusal).removeprefix(query.place).lstrip(":, ")))

    def _check(self, query: Query) -> tuple[Query, str, InputRefusedError] | None:
        """If the query cannot run for want of a table, that table and what to say."""
        workspace, view = self._workspace, self._workspace.new_name()
        start = f'create temp view "{view}" as '
        try:
            with self._connection.transaction():
                # Binary results take the extended protocol, which allows only one statement.
                self._connection.execute((start + query.text).encode(), binary=True)
        except psycopg.Error as error:
            if error.sqlstate is None:
                raise
            if not (table := faults.missing_table(error, query, len(start))):
                raise faults.text_refusal(error, query, len(start)) from None
            return self._lacking(query, table, faults.line_of(error, query, len(start)))
        oid = workspace.oid_of(view)
        own = tables_read(self._connection, query, oid, workspace.views)
        columns = self._connection.execute(_COLUMNS, [oid]).fetchall()
        read = [each for number, each in workspace.views.items() if number in own]
        result = Result(query, view, workspace.new_name(), columns, read)
        self._refuse_unfit(result)
        numbers = [sql.Identifier(f"c{index}") for index in range(len(columns))]
        table_name, listed = sql.Identifier(result.table), sql.SQL(", ").join(numbers)
        create = sql.SQL("create temp table {} ({}) as select * from {} with no data")
        self._connection.execute(create.format(table_name, listed, sql.Identifier(view)))
        if query.is_helper:
            names = sql.SQL(", ").join(sql.Identifier(name) for name, _ in columns)
            renamed = sql.SQL("select * from {} as helper ({})").format(table_name, names)
            workspace.add_view(query.name, renamed, result.sources)
        self.results.append(result)
        return None

    def _lacking(
        self, query: Query, table: str, lines: Sequence[int]
    ) -> tuple[Query, str, InputRefusedError]:
        workspace = self._workspace
        if table in workspace.faults:
            raise workspace.faults[table]
        if table == STUDY_TABLE:
            problem = "it needs the study's id. Fill in `study:` in mapping.yml, or give --study."
            raise query.refusal(problem, lines)
        if table.startswith("_") and table not in self._absent:
            problem = f"there is no helper {table}.sql before it. Helpers run in order of name."
            raise query.refusal(problem, lines)
        table = self._absent[query.name] = self._absent.get(table, table)
        names = [*workspace.found]
        listed = ", ".join(names[:_NAMES_IN_AN_ERROR] + ["more"] * bool(names[_NAMES_IN_AN_ERROR:]))
        problem = f"it needs the table {table}, which the input lacks. That has {listed or 'none'}."
        if workspace.faults:
            problem += f" A file could not be read: {next(iter(workspace.faults.values()))}"
        return query, table, query.refusal(problem, lines)

    def _refuse_unfit(self, result: Result) -> None:
        query, names = result.query, [name for name, _ in result.columns]
        if "?column?" in names or not set(names) - {ROW, FILE}:
            place = f"column {names.index('?column?') + 1}" if "?column?" in names else "any column"
            raise query.refusal(f"it gives no name to {place} of its result. Name each with `as`.")
        for view in (each for each in result.read if not each.name.startswith("_")):
            lines = query.lines_with(_EVERY_COLUMN)
            if lines and not all(source.is_whole for source in view.sources):
                problem = f"{view.name} has over {MAX_COLUMNS:,} columns. Name those that you need."
                raise query.refusal(problem, lines[:1])

    def run(self) -> None:
        seconds = self._workspace.mapping.settings.time_limit
        self._connection.execute("set transaction read only")
        self._connection.add_notice_handler(self._note)
        for result in self.results:
            table, view = sql.Identifier(result.table), sql.Identifier(result.view)
            self._connection.execute(f"set local statement_timeout = '{seconds}s'")
            try:
                with self._connection.transaction():
                    self._connection.execute(sql.SQL("insert into {} table {}").format(table, view))
            except errors.QueryCanceled:
                raise result.query.refusal(
                    f"it was stopped at its time limit of {seconds} s. Look for a join with no "
                    "condition, or raise `time_limit:` in mapping.yml."
                ) from None
            except psycopg.Error as error:
                if error.sqlstate is None:
                    raise
                raise faults.data_refusal(
                    self._connection, error, result.query, result.read
                ) from None
            self._connection.execute("set local statement_timeout = 0")
            if result.query.is_helper:
                self._connection.execute(sql.SQL("analyze {}").format(table))
            self._warn_of_dates(result.query)

    def _note(self, notice: errors.Diagnostic) -> None:
        if notice.sqlstate == faults.UNREAD_DATE:
            self._unread.setdefault(notice.message_primary or "", notice.message_detail or "")

    def _warn_of_dates(self, query: Query) -> None:
        for form, shape in self._unread.items():
            lines = query.lines_with(re.escape(f"'{form}'"), in_strings=True)
            named = f"the format {form}" if lines else "its format"
            problem = f"a value written like {shape} is no date in {named}, and gives NULL."
            self.warnings.append(str(query.refusal(problem, lines)))
        self._unread.clear()

    def table_of(self, result: Result, declared_at: datetime | None) -> Table:
        kept = {i: each for i, each in enumerate(result.columns) if each[0] not in (ROW, FILE)}
        names = [column_name(name) for name, _ in kept.values()]
        batches = self._batches(result, {index: kind for index, (_, kind) in kept.items()})
        origin = Origin(is_typed=True)
        return table_of_batches(result.query.place, None, names, batches, origin, declared_at)

    def _batches(self, result: Result, kinds: dict[int, str]) -> Iterator[ColumnBatch]:
        texts = ", ".join(
            f"cast({f'to_jsonb(c{index})' if kind == 'array' else f'c{index}'} as text)"
            for index, kind in kinds.items()
        )
        cursor, number = self._workspace.new_name(), 1
        self._connection.execute(
            f'declare "{cursor}" cursor for select {texts} from "{result.table}"'
        )
        fetch = f'fetch {_CELLS_IN_A_BATCH // len(kinds)} from "{cursor}"'
        while rows := self._connection.execute(fetch).fetchall():
            columns = [trimmed(pa.array(each, pa.string())) for each in zip(*rows, strict=True)]
            for index, kind in enumerate(kinds.values()):
                if (long := first_longer_than_limit(columns[index])) is not None:
                    raise field_too_long(result.query.place, number + long)
                if kind in _SPELLINGS:
                    columns[index] = respelled(columns[index], _SPELLINGS[kind])
            yield from numbered(columns, number)
            number += len(rows)
