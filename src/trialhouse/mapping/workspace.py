"""A transfer's files as temporary tables, in a transaction that is never committed."""

import io
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import count

import pyarrow as pa
from psycopg import errors, sql
from pyarrow import csv

from trialhouse.catalogue.names import column_names
from trialhouse.errors import InputRefusedError
from trialhouse.mapping.folder import Mapping
from trialhouse.mapping.raw_tables import RawTable, without_values
from trialhouse.mapping.settings import TableRule
from trialhouse.postgres.connection import Connection, value_of, write_through
from trialhouse.readers.content import Doubt
from trialhouse.readers.inputs import InputFile
from trialhouse.readers.placement import Placement
from trialhouse.readers.refusals import NotDataError

ROW, FILE = "_row", "_file"
"""The columns that every table has besides its file's."""
MAX_COLUMNS = 1_590
"""PostgreSQL's limit, less room for ours."""

_SETTINGS = """
set local search_path = pg_catalog, $staging;
set local standard_conforming_strings = on;
set local client_min_messages = notice;
set local intervalstyle = iso_8601;
set local extra_float_digits = 1;
set local lc_time = 'C';
set local lc_numeric = 'C';
set local statement_timeout = 0;
set local jit = off;
set local work_mem = '128MB';
-- An error may quote a cell, so it is kept out of the server's log where that is allowed.
select set_config('log_min_messages', 'log', true)
where has_parameter_privilege('log_min_messages', 'set')
"""


@dataclass(eq=False)
class Source:
    """One table of one file."""

    file: InputFile
    place: str
    sha256: str = ""
    declared_at: datetime | None = None
    relation: str = ""
    columns: dict[str, sql.Composable] = field(default_factory=dict)
    doubts: Sequence[Doubt] = ()
    is_whole: bool = True
    """False if it is too wide, and has only the columns that some query names."""
    fault: InputRefusedError | None = None

    @property
    def time(self) -> datetime:
        return self.file.named_at or self.declared_at or self.file.modified_at


@dataclass(frozen=True)
class View:
    """A table as the queries see it."""

    name: str
    sources: Sequence[Source]


class Workspace:
    def __init__(self, connection: Connection, mapping: Mapping, date_order: str | None) -> None:
        self.connection, self.mapping = connection, mapping
        self.views: dict[int, View] = {}
        """By oid."""
        self.faults: dict[str, InputRefusedError] = {}
        """Why a table is not there. It matters only if a query reads it."""
        self.found: dict[str, None] = {}
        """The name of each table of the transfer."""
        self._claims: dict[str, list[tuple[Source, bool]]] = defaultdict(list)
        self._numbers = count(1)
        connection.execute(_SETTINGS)
        # With the year first, a plain cast refuses 01/02/2024, and does not guess.
        connection.execute(
            "select set_config('datestyle', %s, true)", [f"ISO, {date_order or 'YMD'}"]
        )

    def new_name(self) -> str:
        """No file gives a name with a space."""
        return f"work {next(self._numbers)}"

    def add(self, file: InputFile, raw: RawTable) -> Source | None:
        """Copy a table in, if a query may name it."""
        self.found.update(dict.fromkeys(raw.names))
        if not raw.names.keys() & self.mapping.words:
            return None
        source = Source(file, raw.place, file.sha256(), raw.table.declared_at, self.new_name())
        try:
            with self.connection.transaction():
                self._copy(source, raw)
        except InputRefusedError as error:
            source.fault = without_values(error)
        except (errors.ProgramLimitExceeded, errors.TooManyColumns):
            problem = "its rows are too wide for a PostgreSQL table. Export it in several files."
            source.fault = InputRefusedError(raw.place, problem)
        except errors.Error as error:  # Its context would quote the row.
            problem = f"PostgreSQL could not take it in: {error.diag.message_primary or error}"
            raise InputRefusedError(raw.place, problem) from error
        for name, is_own in raw.names.items():
            self._claims[name].append((source, is_own))
        return source

    def add_fault(self, file: InputFile, names: Iterable[str], fault: InputRefusedError) -> None:
        for name in names:
            self._claims[name].append((Source(file, file.name, fault=without_values(fault)), True))

    def _copy(self, source: Source, raw: RawTable) -> None:
        headers, partitions = raw.table.columns, Placement(source.file).partitions
        added = {name: value for name, value in partitions.items() if name not in headers}
        names = column_names([*headers, *added], taken=[ROW, FILE])
        source.is_whole = len(names) <= MAX_COLUMNS
        kept = [i for i in range(len(headers)) if source.is_whole or names[i] in self.mapping.words]
        # By number, since a table cannot have a column `cmax` or `xmin`, though a view can.
        source.columns = {names[index]: sql.Identifier(f"c{index}") for index in kept}
        declared = [
            sql.SQL(', {} text collate "C"').format(each) for each in source.columns.values()
        ]
        source.columns |= zip(names[len(headers) :], map(_text, added.values()), strict=True)
        table = sql.Identifier(source.relation)
        create = sql.SQL("create temp table {} (number bigint{})")
        self.connection.execute(create.format(table, sql.Composed(declared)))
        options = csv.WriteOptions(include_header=False)
        statement = sql.SQL("copy {} from stdin (format csv)").format(table)
        with self.connection.cursor().copy(statement) as copy:
            for batch in raw.table.in_columns():
                columns, text = [batch.row_numbers, *(batch.columns[i] for i in kept)], io.BytesIO()
                csv.write_csv(pa.table(columns, ["c"] * len(columns)), text, options)
                write_through(copy, text.getvalue())
        self.connection.execute(sql.SQL("analyze {}").format(table))
        source.doubts = raw.table.doubts

    def name_tables(self) -> None:
        """Once all files are in, make a view for each name that stands for one table."""
        for name, claims in self._claims.items():
            owners = {source.file.name for source, is_own in claims if is_own}
            chosen = [each for each, is_own in claims if is_own or each.file.name not in owners]
            # A zip may lie beside its own contents.
            copies = {_identity(each): each for each in reversed(chosen)}
            sources = [each for each in chosen if each in copies.values()]
            rule = self.mapping.settings.tables.get(name, TableRule())
            if not rule.combine:  # Notes or a schema may share the name of the data.
                sources = [s for s in sources if not isinstance(s.fault, NotDataError)] or sources
            if fault := next((each.fault for each in sources if each.fault), None):
                self.faults[name] = fault
            elif sources[1:] and not (rule.combine or _are_partitions(sources)):
                self.faults[name] = InputRefusedError(
                    sources[1].place,
                    f"it gives the table {name}, and so does {sources[0].place}. If they are of "
                    "two transfers, load each by itself. Otherwise say in mapping.yml which "
                    "`file:` and `sheet:` is meant, or give the table `combine: true`.",
                )
            elif name in self.mapping.words:
                self.add_view(name, _union(sources), sources)

    def add_view(self, name: str, query: sql.Composable, sources: Sequence[Source]) -> None:
        view = sql.Identifier(name)
        self.connection.execute(sql.SQL("create temp view {} as {}").format(view, query))
        self.views[self.oid_of(name)] = View(name, sources)

    def oid_of(self, name: str) -> int:
        query = "select oid from pg_class where relnamespace = pg_my_temp_schema() and relname = %s"
        return int(value_of(self.connection, query, [name]))


def _text(value: str | None) -> sql.Composable:
    return sql.SQL('cast({} as text) collate "C"').format(sql.Literal(value))


def _identity(source: Source) -> object:
    partitions = tuple(Placement(source.file).partitions.items())
    return source.sha256, source.place.removeprefix(source.file.name), partitions


def _are_partitions(sources: Sequence[Source]) -> bool:
    places = [Placement(each.file) for each in sources]
    is_each = all(place.stem != each.file.stem for place, each in zip(places, sources, strict=True))
    return is_each and len({(place.folder, place.stem) for place in places}) == 1


def _union(sources: Sequence[Source]) -> sql.Composable:
    names = list(dict.fromkeys(name for each in sources for name in each.columns))
    selects = []
    for source in sources:
        values = {name: source.columns.get(name, _text(None)) for name in names}
        values |= {ROW: sql.SQL("number"), FILE: _text(source.file.name.rpartition("/")[2])}
        listed = sql.SQL(", ").join(
            sql.SQL("{} as {}").format(value, sql.Identifier(name))
            for name, value in values.items()
        )
        selects.append(sql.SQL("select {} from {}").format(listed, sql.Identifier(source.relation)))
    return sql.SQL(" union all ").join(selects)
