"""Refuses a full delivery that would end most of its stream: it is probably a partial export."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from psycopg import sql

from trialhouse.catalogue.entities import Dataset
from trialhouse.errors import ShrinkingError
from trialhouse.landing.deliveries import Delivery, Statement
from trialhouse.landing.incoming import compose, key_parts, listed
from trialhouse.landing.streams import Stream, rows_of_deliveries
from trialhouse.postgres.connection import Connection

HARMLESS_LOSS = 20

# A key is held when its last statement is no deletion. `position` is the order of loading, with
# the full delivery first, so that at one instant a change beats it and a correction beats both.
_FIRST_SHRINKING = f"""
with members as (
    select * from unnest(
        cast(%(check_nums)s as integer[]), cast(%(numbers)s as bigint[]),
        cast(%(positions)s as integer[]), cast(%(from_ts)s as timestamp[]),
        cast(%(to_ts)s as timestamp[])
    ) as members (check_num, delivery_num, position, from_ts, to_ts)
),

keys as (
    select
        members.check_num,
        bool_or(members.position is null) as is_kept,
        {{is_held}} as is_held
    from ({rows_of_deliveries("{key}{changes}")}) as statements
    inner join members on statements.delivery_num = members.delivery_num
    where {{is_in_span}}
    group by members.check_num, {{key_names}}
)

select check_num, count(*), count(*) filter (where not is_kept)
from keys
where is_held
group by check_num
having count(*) filter (where not is_kept) > greatest(count(*) / 2, {HARMLESS_LOSS})
order by check_num
limit 1
"""
_FULL_ONLY = {
    "changes": "",
    "is_in_span": "true",
    "is_held": "bool_or(members.position is not null)",
}
_WITH_CHANGES = {
    "changes": ", sent.changed_ts, sent.deleted_ind",
    "is_in_span": "coalesce(changed_ts >= from_ts and changed_ts < to_ts, true)",
    "is_held": """(
        array_agg(deleted_ind is distinct from 1 order by changed_ts desc nulls last, position desc)
        filter (where position is not null)
    )[1]""",
}


@dataclass
class _Check:
    """A delivery, and the statements that say what its stream held: a full one, then changes."""

    delivery: Delivery
    before: list[Statement]
    from_ts: datetime

    @property
    def is_needed(self) -> bool:
        is_unchanged = [each.content_hash for each in self.before] == [self.delivery.content_hash]
        return not is_unchanged and sum(each.row_qty for each in self.before) > HARMLESS_LOSS


def refuse_shrinking(connection: Connection, tenant_sk: int, streams: Sequence[Stream]) -> None:
    checks: dict[Dataset, list[_Check]] = defaultdict(list)
    for stream in streams:
        if not stream.dataset.has_own_table:
            for check in _checks(stream):
                _count_rows(check)
        elif stream.dataset.identity:
            checks[stream.dataset] += (check for check in _checks(stream) if check.is_needed)
    for dataset, needed in checks.items():
        if needed:
            _run(connection, tenant_sk, dataset, needed)


def _count_rows(check: _Check) -> None:
    """By rows and not by keys, since a sender who recodes a key column has lost nothing."""
    held, delivery = sum(each.row_qty for each in check.before), check.delivery
    if held - delivery.row_qty > max(held // 2, HARMLESS_LOSS):
        raise ShrinkingError(
            delivery.part.place,
            f"it has {delivery.row_qty:,} rows, where {delivery.stream_name} had {held:,}. A full "
            "delivery must hold every row, so give all files of a split dataset in one call. If "
            "those rows are really gone, add --allow-shrink.",
        )


def _checks(stream: Stream) -> Iterator[_Check]:
    statements = [*stream.landed, *stream.new]
    in_force = {each.as_of: each for each in statements if not each.is_change}
    changes = [each for each in statements if each.is_change]
    times = sorted(in_force)
    for delivery in (each for each in stream.new if not each.is_change):
        index = bisect_left(times, delivery.as_of)
        previous = [in_force[times[index - 1]]] if index else []
        start = previous[0].as_of if previous else datetime.min
        since = [each for each in changes if each.as_of >= start and each.first_ts < delivery.as_of]
        yield _Check(delivery, previous + since, start)
        if delivery.replaces:
            yield _Check(delivery, [delivery.replaces], start)


def _run(connection: Connection, tenant_sk: int, dataset: Dataset, checks: list[_Check]) -> None:
    members = [
        (check_num, each.number, position, check.from_ts, check.delivery.as_of)
        for check_num, check in enumerate(checks)
        for position, each in [(None, check.delivery), *enumerate(check.before)]
    ]
    names = ("check_nums", "numbers", "positions", "from_ts", "to_ts")
    arrays = dict(zip(names, map(list, zip(*members, strict=True)), strict=True))
    has_changes = any(each.is_change for check in checks for each in check.before)
    holes = _WITH_CHANGES if has_changes else _FULL_ONLY
    parts = zip(key_parts(dataset, dataset.identity, "sent"), dataset.identity, strict=True)
    query = compose(
        dataset,
        _FIRST_SHRINKING,
        key=listed(sql.SQL("{} as {}").format(part, sql.Identifier(name)) for part, name in parts),
        key_names=listed(dataset.identity),
        **{name: sql.SQL(text) for name, text in holes.items()},
    )
    for check_num, held, ended in connection.execute(query, {"tenant_sk": tenant_sk, **arrays}):
        delivery = checks[check_num].delivery
        raise ShrinkingError(
            delivery.part.place,
            f"it would end {ended:,} of the {held:,} keys in {delivery.stream_name}. A full "
            "delivery must hold every row. If those rows are really gone, add --allow-shrink.",
        )
