"""The SAME_AS statements that stand at a time, those that no run has taken in yet among them."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from trialhouse.catalogue.people import PERSON
from trialhouse.catalogue.sources import FEED
from trialhouse.postgres.connection import Connection, has_table

DECISION = "decision"
"""The source of what `trialhouse same` states. It is a stream of its own, which no file ends."""
LANDED_SOURCES = (DECISION, FEED.name)
"""Those whose statements lie in the landing table of the link's feed."""

# Rule 1 of docs/history.md, for one time.
_LANDED = """
with deliveries as not materialized (
    select * from $landing.delivery
    where tenant_sk = %(tenant_sk)s and landing_table_nm = 'feed_{link}' and withdrawn_num is null
        and source_cd = any(%(landed)s)
),

fulls as (
    select distinct on (tenant_sk, stream_sk) tenant_sk, stream_sk, load_info_sk, as_of_ts
    from deliveries
    where kind_cd = 'full' and as_of_ts <= %(time)s
    order by tenant_sk, stream_sk, as_of_ts desc, load_info_sk desc
),

latest as (
    select distinct on (stream_sk, one_id, other_id)
        sent.{thing}_id as one_id, sent.related_{thing}_id as other_id, source_cd,
        sent.load_info_sk, file_nm, deleted_ind
    from $landing.feed_{link} as sent
    inner join deliveries using (load_info_sk, tenant_sk)
    left join fulls using (stream_sk, tenant_sk)
    where sent.tenant_sk = %(tenant_sk)s and relationship_type_cd = 'SAME_AS' and (
        sent.load_info_sk = fulls.load_info_sk
        or changed_ts between coalesce(fulls.as_of_ts, '-infinity') and %(time)s
    )
    order by stream_sk, one_id, other_id, changed_ts desc nulls last, sent.load_info_sk desc
)

select one_id, other_id, source_cd, load_info_sk, file_nm from latest
where deleted_ind is distinct from 1
order by load_info_sk
"""
_OF_OTHER_SOURCES = """
select
    held.{thing}_id, related_{thing}_id,
    case when held.sender_nm is null then coalesce(source_cd, 'live') else 'input' end,
    delivery.load_info_sk, file_nm
from $staging.int_{link}_stream as held
left join $landing.delivery using (load_info_sk, tenant_sk)
where
    tenant_sk = %(tenant_sk)s and relationship_type_cd = 'SAME_AS' and withdrawn_num is null
    and coalesce(source_cd, 'live') <> all(%(landed)s)
    and tsrange(valid_from_ts, valid_to_ts) @> cast(%(time)s as timestamp)
"""
# Read as the snapshot reads it: the table may be a view, with other types.
_IN_LIVE_TABLE = f"""
select $staging.to_text(fields -> '{PERSON}_id'), $staging.to_text(fields -> 'related_{PERSON}_id')
from (select to_jsonb(link.*) as fields from $live.{PERSON}_{PERSON} as link offset 0) as sent
where
    $staging.tenant_key(coalesce($staging.to_text(fields -> 'tenant'), 'default')) = %s
    and $staging.to_text(fields -> 'relationship_type_cd') = 'SAME_AS'
"""
_EVER_STATED = " union ".join(
    f"select unnest(array[{PERSON}_id, related_{PERSON}_id]) from {table}"
    " where tenant_sk = %(tenant_sk)s and relationship_type_cd = 'SAME_AS'"
    f" and ({PERSON}_id = any(%(ids)s) or related_{PERSON}_id = any(%(ids)s))"
    for table in (f"$landing.feed_{PERSON}_{PERSON}", f"$snapshots.{PERSON}_{PERSON}_snapshot")
)


class Statement(NamedTuple):
    """That two ids are the same."""

    one: str
    other: str
    source: str = "live"
    delivery: int | None = None
    file_name: str | None = None

    def joins(self, one: str, other: str) -> bool:
        return {self.one, self.other} == {one, other}


def standing(
    connection: Connection, thing: str, tenant_sk: int, time: datetime = datetime.max
) -> list[Statement]:
    """`thing` is `biologic_entity` or `study`."""
    link = f"{thing}_{thing}"
    queries = [_LANDED]
    if has_table(connection, f"$staging.int_{link}_stream"):
        queries.append(_OF_OTHER_SOURCES)
    values = {"tenant_sk": tenant_sk, "time": time, "landed": list(LANDED_SOURCES)}
    return [
        Statement(*row)
        for query in queries
        for row in connection.execute(query.format(thing=thing, link=link), values)
    ]


def reach(statements: Iterable[Statement], start: str) -> dict[str, Statement]:
    """Each other id of a group, with the last statement on a shortest way from `start` to it."""
    touching = defaultdict(list)
    for each in statements:
        touching[each.one].append((each.other, each))
        touching[each.other].append((each.one, each))
    reached: dict[str, Statement] = {}
    waiting = deque([start])
    while waiting:
        for neighbour, statement in touching[waiting.popleft()]:
            if neighbour != start and neighbour not in reached:
                reached[neighbour] = statement
                waiting.append(neighbour)
    return reached


def way_between(statements: Iterable[Statement], one: str, other: str) -> list[Statement]:
    """The fewest statements that join two ids, in order. Empty if none do."""
    reached, way = reach(statements, other), []
    while step := reached.get(one):
        way.append(step)
        one = step.other if step.one == one else step.one
    return way


def other_ids(connection: Connection, tenant_sk: int, person_id: str) -> list[str]:
    """The ids that are now the same person, also by live rows that no snapshot has seen."""
    is_there = has_table(connection, f"$live.{PERSON}_{PERSON}")
    rows = connection.execute(_IN_LIVE_TABLE, [tenant_sk]).fetchall() if is_there else []
    live = [Statement(*row) for row in rows if all(row)]
    return sorted(reach(standing(connection, PERSON, tenant_sk) + live, person_id))


def ids_once_joined(connection: Connection, tenant_sk: int, ids: Sequence[str]) -> set[str]:
    """Both ids of every statement ever made about one of these people."""
    rows = connection.execute(_EVER_STATED, {"tenant_sk": tenant_sk, "ids": list(ids)})
    return {name for (name,) in rows}
