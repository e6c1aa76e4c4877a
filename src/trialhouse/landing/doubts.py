"""Warnings: what may be right, and lands, but is often a mistake."""

from collections.abc import Sequence

from trialhouse.landing.deliveries import MODIFICATION_TIME, LoadSummary
from trialhouse.landing.options import show_time
from trialhouse.landing.streams import Stream
from trialhouse.postgres.connection import Connection
from trialhouse.readers.name_dates import date_in_path

_WITH_OTHER_IDS = """
select load_info_sk from $landing.delivery
where tenant_sk = %s and load_info_sk = any(cast(%s as bigint[])) and local_id_ind <> %s
    and row_qty > 0
"""


def late_deliveries(streams: Sequence[Stream]) -> list[str]:
    warnings = []
    for stream in (each for each in streams if each.landed):
        newest = max(each.as_of for each in stream.landed)
        warnings += [
            f"{each.part.place}: as of {show_time(each.as_of)}, it is older than the newest "
            f"delivery of {each.stream_name} ({show_time(newest)}), and takes its place in "
            "history before that one."
            for each in stream.new
            if each.as_of < newest
        ]
    return warnings


def of_readers(summary: LoadSummary) -> list[list[str]]:
    """The doubts about the files that land. Those that differ only in their place go together."""
    alike: dict[str, list[str]] = {}
    for part in dict.fromkeys(part for each in summary.landed for part in each.parts):
        for doubt in part.doubts:
            warning = f"{part.place}, row {doubt.row}: {doubt.problem}"
            alike.setdefault(doubt.problem, []).append(warning)
    return list(alike.values())


def earlier_readings(summary: LoadSummary) -> list[str]:
    return [
        f"{each.part.place}: this file landed as delivery {each.read_before.number}, which stays "
        "as it is. It now gives other rows, as it can with other options, in another release or "
        "after an erasure. To take those, `load` it with --replace."
        for each in summary.deliveries
        if each.read_before and each.is_repeat
    ]


def unused_dates(summary: LoadSummary) -> list[str]:
    """Those dated by a modification time, although their path holds a date."""
    by_clock = {
        each.part: each.as_of for each in summary.landed if each.time_origin == MODIFICATION_TIME
    }
    studies = frozenset(each.study_id for each in summary.deliveries if each.study_id)
    warnings = []
    for part, as_of in by_clock.items():
        # `load .` names no folder, and so the one that the file lies in is looked at too.
        paths = part.file_name, part.folder.rpartition("/")[2]
        named = next(filter(None, (date_in_path(path, None, studies) for path in paths)), None)
        if named and named.time != as_of:
            remedy = f"--as-of {show_time(named.time)}" if named.time else "--as-of"
            warnings.append(
                f"{part.place}: it is as of its modification time, {show_time(as_of)}, although "
                f"its path holds the date {named.text}. To go by that date, give {remedy}, or use "
                "`trialhouse sync`."
            )
    return warnings


def dates_after_as_of(summary: LoadSummary) -> list[str]:
    warnings = []
    for each in summary.landed:
        day, column = each.part.latest_dates.get(each.study_id, ("", ""))
        if day > each.as_of.date().isoformat():
            warnings.append(
                f"{each.part.place}: {each.dataset.spell(column)} holds {day}, which is after the "
                f"as-of time {show_time(each.as_of)} ({each.time_origin}). Check that time."
            )
    return warnings


def switched_ids(
    connection: Connection, tenant_sk: int, streams: Sequence[Stream], local_ids: bool
) -> list[str]:
    """Forgetting --local-ids once would give every person of the study another id."""
    warnings = []
    for dataset in dict.fromkeys(each.dataset for each in streams if each.dataset.has_local_ids):
        following = {
            each.landed[-1].number: each.new[0]
            for each in streams
            if each.dataset is dataset and each.landed and each.new and not each.new[0].replaces
        }
        values = [tenant_sk, list(following), int(local_ids)]
        for (number,) in connection.execute(_WITH_OTHER_IDS, values):
            warnings.append(
                f"{following[number].part.place}: {following[number].stream_name} was last loaded "
                f"{'without' if local_ids else 'with'} --local-ids, so its people now get other "
                "ids. If that is a mistake, load it again the other way, with --replace."
            )
    return warnings
