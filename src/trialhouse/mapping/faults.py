"""Turns PostgreSQL's errors into refusals that name the query's line, and quote no cell."""

import re
from collections.abc import Iterable
from contextlib import suppress

import psycopg
from psycopg import errors, sql

from trialhouse.errors import InputRefusedError
from trialhouse.mapping.query import Query
from trialhouse.mapping.workspace import View
from trialhouse.postgres.connection import Connection

BAD_FORMAT, UNREAD_DATE = "TH001", "TH002"
"""What macros/parsing/date_formats.sql raises."""

_QUOTED = re.compile(r'["«»„“](.*)["«»“”]', re.DOTALL)
_CAST_TO = r"(::\s*|\bas\s+)"
_NUMBER = rf"{_CAST_TO}((small|big)?int|numeric|decimal|float|double|real)\w*|\bto_number\b"
_DATE = rf"{_CAST_TO}(date|time|interval)\w*|\b(to|make)_(date|time\w*)\b|\bdate\s*\("
# An error that comes with the data has no position, but its code says what to look for.
_SUSPECTS = {
    "21000": r"\(\s*select\b",
    "22003": _NUMBER,
    "22007": _DATE,
    "22008": _DATE,
    "22011": r"\bsubstr",
    "22012": r"[/%]|\b(mod|div)\b",
    "2201B": r"~|\bregexp_|\bsubstring\b|\bsimilar\b",
    "22P02": rf"{_NUMBER}|{_CAST_TO}(bool|json|uuid)\w*|\[\]",
}
_FIRST_CELL = """
select cells ->> '_file', cells ->> '_row', cell.key
from (select to_jsonb(sent.*) as cells from {} as sent) as sent, jsonb_each_text(cells) as cell
where cell.value = %s and cell.key not in ('_row', '_file')
limit 1
"""


def missing_table(error: psycopg.Error, query: Query, offset: int) -> str | None:
    """The table that a query reads and that is not there, if that is what the error says."""
    if not isinstance(error, errors.UndefinedTable) or not error.diag.statement_position:
        return None
    named = re.match(r'"?(\w+)"?(?![\w"]|\s*\.)', query.text[_index(error, offset) :])
    is_as_written = named and named[0].startswith('"')
    return named and (named[1] if is_as_written else named[1].lower())


def line_of(error: psycopg.Error, query: Query, offset: int) -> list[int]:
    return [query.line_at(_index(error, offset))] if error.diag.statement_position else []


def _index(error: psycopg.Error, offset: int) -> int:
    return int(error.diag.statement_position or 0) - 1 - offset


def text_refusal(error: psycopg.Error, query: Query, offset: int) -> InputRefusedError:
    """For an error in the query itself, which starts `offset` characters into its statement."""
    problem, hint = error.diag.message_primary or str(error), error.diag.message_hint or ""
    lines = line_of(error, query, offset)
    is_query = re.match(r"[\s(]*(select|with|values|table)\b", query.code, re.IGNORECASE)
    if isinstance(error, errors.SyntaxError | errors.FeatureNotSupported) and not (
        lines and is_query
    ):
        others = r";(?=[\s;]*[^\s;])|\b(insert|update|delete|merge|into)\b"
        lines = lines or query.lines_with(others)[:1]
        problem, hint = "this is not one query that only reads", "Give each file one SELECT."
    elif isinstance(error, errors.UndefinedColumn) and not hint:
        hint = "`trialhouse map` lists the tables and their columns."
    elif isinstance(error, errors.UndefinedFunction):
        hint = "Every column of a file is text: use to_number, to_integer, to_dtc or a cast."
    elif not lines and (quoted := _QUOTED.search(problem)):
        lines = query.lines_naming(quoted[1])
    if "?column?" in problem:
        problem, hint = "some columns of its result have no name", "Name each with `as`."
    return query.refusal(f"{problem}. {hint}".rstrip(), lines)


def data_refusal(
    connection: Connection, error: psycopg.Error, query: Query, read: Iterable[View]
) -> InputRefusedError:
    """For an error while the query ran. It says where the value is, and not what it is."""
    message = error.diag.message_primary or ""
    if error.sqlstate == BAD_FORMAT:
        lines = query.lines_with(re.escape(f"'{message}'"), in_strings=True)
        return query.refusal(
            f"{repr(message) if lines else 'this'} is no date format. Write one with YYYY (or "
            "19YY or 20YY), MM, MON, DD, HH24, HH12, MI, SS and AM, such as 'DD-MON-YYYY'.",
            lines or query.lines_with(r"\bto_(dtc|day)\b"),
        )
    lines = query.lines_with(_SUSPECTS.get(error.sqlstate or "", r"(?<!\w)(?!as\b)\w+\("))
    problem = re.sub(r"\d+", "#", _QUOTED.sub("…", message).partition(": ")[0]) + "."
    if (quoted := _QUOTED.search(message)) and (cell := _find(connection, read, quoted[1])):
        file_name, row, column = cell
        problem += f" The value is in {file_name}, row {row}, column {column}."
        lines = [each for each in lines if each in query.lines_naming(column)] or lines
    if error.sqlstate in ("22003", "22007", "22008", "22P02"):
        problem += " to_number, to_integer and to_dtc give NULL for a value that does not fit."
    return query.refusal(problem, lines)


def _find(connection: Connection, views: Iterable[View], value: str) -> tuple[str, ...] | None:
    for view in (each for each in views if not each.name.startswith("_")):
        with suppress(errors.QueryCanceled), connection.transaction():
            query = sql.SQL(_FIRST_CELL).format(sql.Identifier(view.name))
            for cell in connection.execute(query, [value]):
                return cell
    return None
