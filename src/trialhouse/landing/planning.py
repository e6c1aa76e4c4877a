"""Splits the parts into deliveries, and gives each its content hash and its as-of time."""

from collections.abc import Sequence
from datetime import datetime
from functools import cache
from hashlib import sha256
from pathlib import PurePosixPath
from typing import Any

from trialhouse.catalogue.entities import Dataset
from trialhouse.errors import InputRefusedError
from trialhouse.landing.deliveries import Delivery, Part
from trialhouse.landing.incoming import compose
from trialhouse.landing.options import latest_believable, show_time
from trialhouse.postgres.database import Connection

READING_RULES = 1
"""A release raises this if it reads any file that an earlier one could load into other rows."""

# A sum of the rows' hashes does not depend on their order.
_TOTALS = (
    "select part_num, study_id, count(*), sum(row_hash), {span} from {{incoming}} group by 1, 2"
)

_CREATE_PLANNED = """
drop table if exists pg_temp.planned;
create temp table planned (
    delivery_num bigint, part_num integer, study_id text, source_cd text, dataset_nm text,
    landing_table_nm text, kind_cd text, first_ts timestamp, as_of_ts timestamp, file_nm text,
    file_sha256 text, content_hash text, row_qty bigint, reading_txt text, load_info_sk bigint
) on commit drop
"""

OF_PLANNED = """
sent.part_num = planned.part_num and coalesce(sent.study_id, '') = coalesce(planned.study_id, '')
"""
"""Joins incoming rows, as `sent`, to their delivery."""


def plan_deliveries(connection: Connection, parts: Sequence[Part]) -> list[Delivery]:
    """The call's deliveries in file order. They are also put in the temporary table `planned`."""
    totals = _totals(connection, parts)
    latest = _latest_in_folders(parts)
    limit = latest_believable()
    deliveries: list[Delivery] = []
    for part in parts:
        if not part.is_change and part.time > limit:
            raise InputRefusedError(
                part.place,
                f"its as-of time {show_time(part.time)} ({part.time_origin}) is more than a day "
                "ahead. Give the right one with --as-of.",
            )
        for study_id in part.studies:
            row_qty, hash_sum, first_ts, last_ts = totals.get(
                (part.number, study_id), (0, 0, None, None)
            )
            if part.is_change and not row_qty:
                continue
            time, origin = _as_of(part, latest.get((part.folder, study_id), part), last_ts)
            delivery = Delivery(
                number=-len(deliveries) - 1,
                is_change=part.is_change,
                first_ts=first_ts or time,
                as_of=time,
                content_hash=sha256(f"{row_qty}:{hash_sum}".encode()).hexdigest(),
                row_qty=row_qty,
                file_name=part.file_name,
                sha256=part.sha256,
                reading=reading_of(part.dataset),
                part=part,
                study_id=study_id,
                time_origin=origin,
            )
            deliveries.append(delivery)
    write_planned(connection, deliveries)
    return deliveries


@cache
def reading_of(dataset: Dataset) -> str:
    """Changes with the readers' rules, and with the columns that a header can be respelled to."""
    return f"{READING_RULES}:{sha256(repr(sorted(dataset.columns)).encode()).hexdigest()[:8]}"


def _totals(connection: Connection, parts: Sequence[Part]) -> dict[tuple[int, str | None], Any]:
    totals = {}
    for dataset in {part.dataset for part in parts}:
        span = "min(changed_ts), max(changed_ts)" if dataset.is_feed else "null, null"
        for row in connection.execute(compose(dataset, _TOTALS.format(span=span))):
            totals[row[0], row[1]] = row[2:]
    return totals


def _latest_in_folders(parts: Sequence[Part]) -> dict[tuple[str, str | None], Part]:
    datasets = sorted((p for p in parts if p.dataset.rules.shares_as_of), key=lambda p: p.time)
    return {(part.folder, study_id): part for part in datasets for study_id in part.studies}


def _as_of(part: Part, latest: Part, last_change: datetime | None) -> tuple[datetime, str]:
    if last_change:
        return last_change, "latest changed_at"
    if part.dataset.rules.shares_as_of and latest.time > part.time:
        return latest.time, f"shared with {PurePosixPath(latest.file_name).name}"
    return part.time, part.time_origin


def write_planned(connection: Connection, deliveries: Sequence[Delivery]) -> None:
    """Make the temporary table `planned` hold these deliveries."""
    connection.execute(_CREATE_PLANNED)
    with connection.cursor().copy("copy pg_temp.planned from stdin") as copy:
        for each in deliveries:
            dataset, kind = each.dataset, "change" if each.is_change else "full"
            stream = each.study_id, dataset.source, dataset.name, dataset.table
            content = each.file_name, each.sha256, each.content_hash, each.row_qty, each.reading
            times = each.first_ts, each.as_of
            copy.write_row(
                (each.number, each.part.number, *stream, kind, *times, *content, each.load_info_sk)
            )
    connection.execute("analyze pg_temp.planned")
