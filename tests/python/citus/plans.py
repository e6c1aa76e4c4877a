"""The plan of each statement with which a run wrote a table."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from trialhouse.postgres.connection import Connection

_WRITE = re.compile(r"(?:insert into|update|delete from) (\S+)")

RECORD_PLANS = f"""
do $$ begin create table public.recorded (run_num bigint, statement text, plan json); end $$;
create or replace function staging.run_sql(statement text) returns bigint language plpgsql as $$
declare
    plan json;
    row_qty bigint;
begin
    if statement ~ '^{_WRITE.pattern}' then
        execute 'explain (format json) ' || statement into plan;
        insert into public.recorded select max(load_info_sk), statement, plan from ledger.run;
    end if;
    execute statement;
    get diagnostics row_qty = row_count;
    return row_qty;
end
$$
"""
# The queue is written on behalf of any model, and a work table is named after its own.
_OF_SHARDED = """
select model_nm, statement, plan from public.recorded
inner join staging.model_state
    on statement ~ ('\\m(' || relation_nm || '\\M|for_' || left(md5(relation_nm), 8) || ')')
    and statement ~ ('^[a-z ]+ (staging.changed_key |' || relation_nm || ' |staging.for_'
        || left(md5(relation_nm), 8) || ')')
where run_num = %s and ledger.layout_of(relation_nm) = 'sharded'
"""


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


def _write(model: str, statement: str, plan: Any) -> Write:
    return Write(model, _WRITE.match(statement)[1], statement, plan)


def explain(connection: Connection, model: str, statement: str) -> Write:
    plan = connection.execute(f"explain (format json) {statement}").fetchone()[0]
    return _write(model, statement, plan)


def recorded_writes(connection: Connection, run: int) -> list[Write]:
    """Of the models whose tables are sharded, since RECORD_PLANS was run."""
    return [_write(*row) for row in connection.execute(_OF_SHARDED, [run])]
