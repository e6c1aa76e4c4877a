"""docs/identity.md: at each time, grow each id's group until no statement adds to it."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta

from oracle.entities import THINGS
from oracle.tables import Record, Tables
from trialhouse.postgres.connection import Connection

VIEWS = {"biologic_entity": "person", "study": "study_identity"}


def _holds(row: Record, time: datetime) -> bool:
    return row["valid_from_ts"] <= time < (row["valid_to_ts"] or datetime.max)


def _known(tables: dict[str, list[Record]], thing: str, time: datetime) -> set[str]:
    """The ids that lead the key of any version or placeholder so far, or file a record."""
    records = tables["atomic.study_observation"] if thing == "study" else []
    return {row["study_id"] for row in records if row["valid_from_ts"] <= time} | {
        row[f"{each.thing}_sk"][0]
        for each in THINGS
        if each.key[0] == f"{thing}_id"
        for row in tables[each.dimensional_table or each.history_table]
        if row["valid_from_ts"] <= time
    }


def groups(tables: dict[str, list[Record]], thing: str, time: datetime) -> Iterator[tuple]:
    """Each id of one tenant, with the first id of its group."""
    pairs = [
        {*row[f"{thing}_sk"], *row[f"related_{thing}_sk"]}
        for row in tables[f"atomic.{thing}_{thing}"]
        if row["relationship_type_code_sk"] == "SAME_AS" and _holds(row, time)
    ]
    for known in _known(tables, thing, time):
        group = {known}
        for _ in pairs:
            group = group.union(*(pair for pair in pairs if pair & group))
        yield known, min(group, key=str.encode)


def group_differences(connection: Connection, expected: Tables) -> list[str]:
    """Compares both functions at and just before each time that a statement starts or ends."""
    lines = []
    for thing, view in VIEWS.items():
        links = [row for tables in expected.values() for row in tables[f"atomic.{thing}_{thing}"]]
        turns = {row[end] for row in links for end in ("valid_from_ts", "valid_to_ts")} - {None}
        for time in [*turns, *(turn - timedelta(microseconds=1) for turn in turns), None]:
            at = time or datetime(9999, 1, 1)
            model = Counter(
                (tenant, *row) for tenant in expected for row in groups(expected[tenant], thing, at)
            )
            warehouse = Counter(connection.execute(f"select * from reporting.{view}(%s)", [time]))
            for verb, rows in (("lacks", model - warehouse), ("has extra", warehouse - model)):
                lines += [f"{view} at {time} {verb} {row}" for row in rows]
    return lines
