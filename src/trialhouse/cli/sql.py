"""`trialhouse sql`."""

import json
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from trialhouse.catalogue.names import is_wide_key, numbered
from trialhouse.cli.answer_formats import print_csv
from trialhouse.cli.answer_options import Format
from trialhouse.cli.output import print_table, say, warn

if TYPE_CHECKING:
    from trialhouse.postgres.adhoc_query import Result

_NUMBERS = ("int2", "int4", "int8", "oid", "numeric", "float4", "float8")
_JSON_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[+-]?\d+)?")
_NOT_ASCII = re.compile(r"[^\0-~]+")
_LARGEST_EXACT = 2**53
"""JavaScript rounds a larger whole number."""


def sql(
    query: Annotated[
        str | None, typer.Argument(help="SQL to run. Without it, psql starts.", show_default=False)
    ] = None,
    output_format: Annotated[
        Format, typer.Option("--format", help="With CSV and JSON, only rows go to standard output.")
    ] = Format.TABLE,
) -> None:
    """Print a query's result, or start psql."""
    from trialhouse.postgres.adhoc_query import run_psql, run_query
    from trialhouse.postgres.database import open_database

    if query is None and output_format is not Format.TABLE:
        raise typer.BadParameter("--format needs a query.")
    database = open_database()
    if query is None:
        raise typer.Exit(0 if run_psql(database) else 1)
    has_printed = False
    for result in run_query(database, query):
        if result.columns is None:
            (say if output_format is Format.TABLE else warn)(result.status)
        elif output_format is Format.TABLE:
            print_table(result.columns, result.rows)
        elif output_format is Format.JSON:
            _print_json(result)
        else:
            if has_printed:
                say()
            print_csv(result.columns, result.rows)
            has_printed = True


def _print_json(result: "Result") -> None:
    """A list of objects. A number keeps the digits that PostgreSQL gave it."""
    names = numbered(result.columns or [])
    spellings = [_spelling(result, position) for position in range(len(names))]
    objects = (
        ", ".join(
            f"{json.dumps(name)}: {'null' if value is None else spell(value)}"
            for name, spell, value in zip(names, spellings, row, strict=True)
        )
        for row in result.rows
    )
    print("[" + ",".join(f"\n  {{{each}}}" for each in objects) + "\n]", flush=True)


def _spelling(result: "Result", position: int) -> Callable[[str], str]:
    kind, name = result.types[position], (result.columns or [])[position]
    if kind == "bool":
        return lambda value: json.dumps(value == "t")
    if kind in ("json", "jsonb"):
        return lambda value: _NOT_ASCII.sub(lambda found: json.dumps(found[0])[1:-1], value)
    is_wide = kind == "int8" and (
        is_wide_key(name)
        or any(abs(int(row[position] or 0)) > _LARGEST_EXACT for row in result.rows)
    )
    if kind in _NUMBERS and not is_wide:
        return lambda value: value if _JSON_NUMBER.fullmatch(value) else json.dumps(value)
    return json.dumps
