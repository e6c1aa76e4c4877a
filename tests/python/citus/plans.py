"""The plan of each statement with which a run wrote a table, from dbt's log of that run."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from trialhouse.postgres.connection import Connection

_COMMENT_OR_STRING = re.compile(r"--[^\n]*|/\*.*?\*/|'[^']*'|\$(\w*)\$.*?\$\1\$", re.DOTALL)
_WRITE = re.compile(r"(?:insert into|update|delete from) (\S+)")
_MAKES_WORK_TABLE = ("create unlogged table", "select create_distributed_table")


class Write(NamedTuple):
    model: str
    table: str
    statement: str
    plan: Any

    @property
    def task_qty(self) -> int:
        """The most shards that any step runs on."""
        return max(_values(self.plan, "Task Count"), default=0)

    @property
    def pulls_shards(self) -> bool:
        """Whether the coordinator collects rows from more than one shard."""
        collected = list(_values(self.plan, "Subplans"))
        if "pull to coordinator" in _values(self.plan, "INSERT/SELECT method"):
            collected = self.plan
        return any(qty > 1 for qty in _values(collected, "Task Count"))


def _values(plan: Any, key: str) -> Iterator[Any]:
    if isinstance(plan, dict):
        yield from [plan[key]] if key in plan else []
        plan = list(plan.values())
    for part in plan if isinstance(plan, list) else []:
        yield from _values(part, key)


def explain(connection: Connection, model: str, statement: str) -> Write:
    table = _WRITE.match(statement)[1].replace('"', "").split(".")[-2:]
    plan = connection.execute(f"explain (format json) {statement}").fetchone()[0]
    return Write(model, ".".join(table), statement, plan)


def explain_writes(connection: Connection, log: Path) -> list[Write]:
    """Of the models whose tables are sharded. Their work tables are made again, and left empty."""
    sharded = connection.execute(
        "select model_nm from staging.model_state where ledger.layout_of(relation_nm) = 'sharded'"
    ).fetchall()
    logged, writes = _statements_by_model(log), []
    for (model,) in sharded:
        with connection.transaction(force_rollback=True):
            for statement in logged[model]:
                if statement.startswith(_MAKES_WORK_TABLE):
                    connection.execute(statement)
                elif _WRITE.match(statement):
                    writes.append(explain(connection, model, statement))
    return writes


def _statements_by_model(log: Path) -> dict[str, list[str]]:
    statements = defaultdict(list)
    for event in map(json.loads, log.read_text().splitlines()):
        if event["info"]["name"] == "SQLQuery":
            model = event["data"].get("node_info", {}).get("node_name")
            statements[model] += _split(event["data"]["sql"])
    return statements


def _split(sql: str) -> list[str]:
    """At each semicolon that is in no string. Comments go."""
    hidden = _COMMENT_OR_STRING.sub(
        lambda found: " " if found[0][0] in "-/" else found[0].replace(";", "\0"), sql
    )
    return [part.replace("\0", ";").strip() for part in hidden.split(";")]
