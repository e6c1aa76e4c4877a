"""Finds the deliveries that have landed before, and refuses those that contradict one."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from trialhouse.catalogue.entities import Dataset
from trialhouse.errors import InputRefusedError
from trialhouse.landing.deliveries import Delivery, Statement
from trialhouse.landing.incoming import compose, key_parts, listed
from trialhouse.landing.options import show_time
from trialhouse.landing.streams import Stream, rows_of_deliveries
from trialhouse.postgres.connection import Connection

# Each distinct set of deliveries that have a row for one key and instant.
_RIVALS = f"""
select distinct array_agg(delivery_num order by delivery_num)
from ({rows_of_deliveries("sent.study_id, sent.changed_ts, array[{key}] as key")}) as statements
group by changed_ts, key, study_id
having count(*) > 1
"""


def recognise_files(stream: Stream) -> None:
    """The same bytes for the same time count as what they gave then, whatever rows they give now.

    An export stands for the file of the delivery that it was made from.
    """
    in_force = {each.as_of: [each] for each in stream.landed if not each.is_change}
    changes = _changes(stream.landed)
    for delivery in stream.planned:
        landed = changes if delivery.is_change else in_force.get(delivery.as_of, [])
        files = delivery.sha256, delivery.part.exported_from
        same = [each for each in landed if each.sha256 in files]
        if same and all(each.content_hash != delivery.content_hash for each in landed):
            delivery.content_hash, delivery.read_before = same[-1].content_hash, same[-1]


def mark_full_repeats(stream: Stream, *, replace: bool) -> None:
    in_force = {each.as_of: each for each in stream.landed if not each.is_change}
    in_call: dict[datetime, Delivery] = {}
    for delivery in (each for each in stream.planned if not each.is_change):
        first = in_call.setdefault(delivery.as_of, delivery)
        if first.content_hash != delivery.content_hash:
            remedy = "Load them one at a time, each with its own --as-of, or leave one out."
            raise _contradiction(delivery, first.part.place, remedy)
        landed = in_force.get(delivery.as_of)
        if first is not delivery or (landed and landed.content_hash == delivery.content_hash):
            delivery.is_repeat = True
        elif landed and replace:
            delivery.replaces = landed
        elif landed:
            remedy = "If this one corrects it, add --replace. If it is newer, give its --as-of."
            raise _contradiction(delivery, f"delivery {landed.number} ({landed.file_name})", remedy)


def _contradiction(delivery: Delivery, other: str, remedy: str) -> InputRefusedError:
    return InputRefusedError(
        delivery.part.place,
        f"{other} also gives {delivery.stream_name} as of {show_time(delivery.as_of)} "
        f"({delivery.time_origin}), with different content. {remedy}",
    )


def mark_change_repeats(connection: Connection, tenant_sk: int, streams: Sequence[Stream]) -> None:
    """Changes that have landed before are a repeat, unless a later delivery has overruled one."""
    contested: dict[Dataset, list[int]] = defaultdict(list)
    for stream in streams:
        contested[stream.dataset] += _contested(stream)
    rivals: dict[int, list[list[int]]] = defaultdict(list)
    for dataset, numbers in contested.items():
        if numbers:
            query = compose(dataset, _RIVALS, key=listed(key_parts(dataset, dataset.key, "sent")))
            for (group,) in connection.execute(query, {"tenant_sk": tenant_sk, "numbers": numbers}):
                for number in group:
                    rivals[number].append(group)
    for stream in streams:
        _mark_changes(stream, rivals)


def _changes(statements: Sequence[Statement]) -> list[Statement]:
    return [each for each in statements if each.is_change]


def _contested(stream: Stream) -> list[int]:
    """The deliveries whose rows must be compared: none, unless a repeat may be overruled."""
    planned = _changes(stream.planned)
    hashes = {each.content_hash for each in planned}
    changes = _changes(stream.landed) + planned
    if sum(each.content_hash in hashes for each in changes) == len(hashes):
        return []
    start = next(index for index, each in enumerate(changes) if each.content_hash in hashes)
    last_ts = max(each.as_of for each in planned)
    since = [each for each in changes[start:] if each.first_ts <= last_ts]
    return [each.number for each in since] if len({e.content_hash for e in since}) > 1 else []


def _mark_changes(stream: Stream, rivals: dict[int, list[list[int]]]) -> None:
    loaded = _changes(stream.landed)
    position = {each.number: index for index, each in enumerate(loaded)}
    latest_copy = {each.content_hash: index for index, each in enumerate(loaded)}
    last_in_call = {each.content_hash: index for index, each in enumerate(stream.planned)}
    for index, delivery in enumerate(stream.planned):
        if not delivery.is_change:
            continue
        if (copy := latest_copy.get(delivery.content_hash)) is not None:
            numbers = {number for group in rivals[delivery.number] for number in group}
            later = [loaded[position[n]] for n in numbers if position.get(n, -1) > copy]
            # A correction that comes again later in this call would win again anyway.
            delivery.is_repeat = all(last_in_call.get(e.content_hash, -1) > index for e in later)
        if not delivery.is_repeat:
            position[delivery.number] = latest_copy[delivery.content_hash] = len(loaded)
            loaded.append(delivery)
