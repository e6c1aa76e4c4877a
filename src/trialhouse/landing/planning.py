"""Splits the parts into deliveries, and gives each its content hash and its as-of time."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from datetime import datetime
from hashlib import sha256
from pathlib import PurePosixPath
from typing import Any

from trialhouse.errors import InputRefusedError
from trialhouse.landing.deliveries import Delivery, Part
from trialhouse.landing.incoming import compose
from trialhouse.landing.key_checks import check_keys
from trialhouse.landing.options import latest_believable, show_time
from trialhouse.landing.pieces import content_hash, whole_pieces
from trialhouse.landing.transfers import latest_in_folders
from trialhouse.postgres.connection import Connection

# A sum of the rows' hashes does not depend on their order.
_TOTALS = (
    "select part_num, study_id, count(*), sum(row_hash), {span} from {{incoming}} group by 1, 2"
)

_FILES_IN_A_NAME = 4
_JOIN_ROWS = """
update {incoming} as sent set part_num = moves.first_num, row_num = sent.row_num + moves.offset_qty
from unnest(%s::integer[], %s::bigint[], %s::integer[], %s::text[])
    as moves (first_num, offset_qty, part_num, study_id)
where sent.part_num = moves.part_num and sent.study_id = moves.study_id
"""

_CREATE_PLANNED = """
drop table if exists pg_temp.planned;
create temp table planned (
    delivery_num bigint, part_num integer, study_id text, source_cd text, dataset_nm text,
    landing_table_nm text, kind_cd text, first_ts timestamp, as_of_ts timestamp, file_nm text,
    file_sha256 text, content_hash text, row_qty bigint, load_info_sk bigint
) on commit drop
"""

OF_PLANNED = """
sent.part_num = planned.part_num and coalesce(sent.study_id, '') = coalesce(planned.study_id, '')
"""
"""Joins incoming rows, as `sent`, to their delivery."""


def plan_deliveries(
    connection: Connection, parts: Sequence[Part], assemble: Callable[[Delivery], None]
) -> list[Delivery]:
    """The call's deliveries in file order. They are also put in the temporary table `planned`.

    `assemble` is given each delivery of a whole dataset, to leave in its pieces what is to land.
    """
    latest = latest_in_folders(parts)
    limit = latest_believable()
    groups: dict[Hashable, tuple[list[Part], str | None, datetime, str]] = {}
    for part in parts:
        if not part.is_change and part.time > limit:
            raise InputRefusedError(
                part.place,
                f"its as-of time {show_time(part.time)} ({part.time_origin}) is more than a day "
                "ahead. Give the right one with --as-of.",
            )
        for study in part.studies:
            time, origin = _as_of(part, latest.get((part.folder, study), part))
            key = (part.dataset, study, time) if part.spooled else (part, study)
            groups.setdefault(key, ([], study, time, origin))[0].append(part)
    deliveries = [_delivery(-number, *each) for number, each in enumerate(groups.values(), 1)]
    for delivery in (each for each in deliveries if each.pieces):
        assemble(delivery)
        _name_after_pieces(delivery)
    _join_own_rows(connection, deliveries, parts)
    _add_totals(connection, deliveries)
    deliveries = [each for each in deliveries if each.row_qty or not each.is_change]
    write_planned(connection, deliveries)
    return deliveries


def _delivery(
    number: int, parts: Sequence[Part], study: str | None, time: datetime, origin: str
) -> Delivery:
    # A row's place is in the whole file, and not in the copy in `split/`, whatever their names.
    parts = sorted(parts, key=lambda each: each.file_name.count("/"))
    part = parts[0]
    return Delivery(
        number=number,
        is_change=part.is_change,
        first_ts=time,
        as_of=time,
        content_hash="",
        row_qty=0,
        file_name=part.file_name,
        sha256=part.sha256,
        part=part,
        study_id=study,
        time_origin=origin,
        pieces=whole_pieces(parts, study) if part.spooled else [],
    )


def _name_after_pieces(delivery: Delivery) -> None:
    """`study/lbch.xpt + lbhe.xpt`, with a hash of their hashes. A mere copy goes unnamed."""
    lead, *further = delivery.pieces
    parts = [lead.part, *(each.part for each in further if len(each.positions))]
    files = {part.file_name: part.sha256 for part in parts}
    first, *others = files
    folder = first[: first.rfind("/") + 1]
    named = [first, *(name.removeprefix(folder) for name in others[:_FILES_IN_A_NAME])]
    unnamed = len(others) - _FILES_IN_A_NAME
    delivery.file_name = " + ".join([*named, *[f"{unnamed:,} more"] * (unnamed > 0)])
    hashes = sorted(set(files.values()))
    delivery.sha256 = sha256("".join(hashes).encode()).hexdigest() if hashes[1:] else hashes[0]


def _join_own_rows(
    connection: Connection, deliveries: Sequence[Delivery], parts: Sequence[Part]
) -> None:
    """In a dataset's own table, the rows of a delivery's further files become its first file's."""
    moves = defaultdict(list)
    for each in (each for each in deliveries if each.dataset.has_own_table):
        for piece in each.pieces[1:]:
            moves[each.dataset].append(
                (each.part.number, piece.offset, piece.part.number, each.study_id)
            )
            each.part.has_replaced_bytes |= piece.part.has_replaced_bytes
    for dataset, moved in moves.items():
        columns = [list(column) for column in zip(*moved, strict=True)]
        connection.execute(compose(dataset, _JOIN_ROWS), columns)
        check_keys(connection, dataset, parts, deliveries)


def _add_totals(connection: Connection, deliveries: Sequence[Delivery]) -> None:
    totals = _totals(connection, [each.part for each in deliveries if each.dataset.has_own_table])
    for each in deliveries:
        if not each.dataset.has_own_table:
            each.row_qty = sum(len(piece.positions) for piece in each.pieces)
            each.content_hash = content_hash(each.pieces)
            continue
        total = totals.get((each.part.number, each.study_id), (0, 0, None, None))
        each.row_qty, hash_sum, first_ts, last_ts = total
        each.content_hash = sha256(f"{each.row_qty}:{hash_sum}".encode()).hexdigest()
        if last_ts:
            each.first_ts, each.as_of, each.time_origin = first_ts, last_ts, "latest changed_at"


def _totals(connection: Connection, parts: Sequence[Part]) -> dict[tuple[int, str | None], Any]:
    totals = {}
    for dataset in {part.dataset for part in parts}:
        span = "min(changed_ts), max(changed_ts)" if dataset.is_feed else "null, null"
        for row in connection.execute(compose(dataset, _TOTALS.format(span=span))):
            totals[row[0], row[1]] = row[2:]
    return totals


def _as_of(part: Part, latest: Part) -> tuple[datetime, str]:
    if part.dataset.rules.shares_as_of and latest.time != part.time:
        return latest.time, f"shared with {PurePosixPath(latest.file_name).name}"
    return part.time, part.time_origin


def write_planned(connection: Connection, deliveries: Sequence[Delivery]) -> None:
    """Make the temporary table `planned` hold these deliveries."""
    connection.execute(_CREATE_PLANNED)
    with connection.cursor().copy("copy pg_temp.planned from stdin") as copy:
        for each in deliveries:
            dataset, kind = each.dataset, "change" if each.is_change else "full"
            stream = each.study_id, dataset.source, dataset.name, dataset.table
            content = each.file_name, each.sha256, each.content_hash, each.row_qty
            times = each.first_ts, each.as_of
            copy.write_row(
                (each.number, each.part.number, *stream, kind, *times, *content, each.load_info_sk)
            )
    connection.execute("analyze pg_temp.planned")
