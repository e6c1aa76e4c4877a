"""What `trialhouse load` prints: a screenful, for one delivery or for thousands."""

import os
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from datetime import datetime

from trialhouse.cli.output import print_table, say, warn
from trialhouse.landing.deliveries import Delivery, LoadSummary, Part
from trialhouse.landing.options import LoadOptions, show_time
from trialhouse.landing.outcome import Outcome

MAX_LINES = 20
MAX_SKIPPED_LINES = 100


def print_summary(summary: LoadSummary, options: LoadOptions) -> None:
    """What was read, as of when, and what was skipped."""
    folder = _common_folder(summary.deliveries)
    _print_deliveries(summary.deliveries, folder, options.dry_run)
    for place, reason in summary.skipped[:MAX_SKIPPED_LINES]:
        say(f"Skipped {place.removeprefix(folder)}: {reason}")
    if more := summary.skipped[MAX_SKIPPED_LINES:]:
        say(f"Skipped {len(more):,} more.")
    if summary.erased_qty:
        say(f"Left out {_count(summary.erased_qty, 'row', 'rows')} about erased people.")
    for warning in summary.warnings[:MAX_LINES]:
        warn(f"Warning: {warning}")
    if unshown := summary.warnings[MAX_LINES:]:
        warn(f"Warning: and {len(unshown):,} more.")
    say(_total(summary.landed, options))


def print_outcome(outcome: Outcome) -> None:
    """What the run changed, and how many findings there are."""
    if outcome.changes:
        say()
        print_table(["Table", "Inserted", "Updated", "Deleted"], outcome.changes)
    else:
        say("No table changed.")
    if outcome.finding_qty:
        findings = _count(outcome.finding_qty, "finding", "findings")
        say(f"{findings} for this tenant: `trialhouse findings` lists them.")
    else:
        say("No findings.")


def _print_deliveries(deliveries: Sequence[Delivery], folder: str, dry_run: bool) -> None:
    """A time that all share is said once, which lets the table fit a terminal."""
    columns = ["File", "Dataset", "Study", "Rows", "Result", "As of (UTC)", "Time from"]
    lines = [_line(group, folder, dry_run) for group in _groups(deliveries)]
    if folder:
        say(f"Read from {folder}")
    if len({line[-2] for line in lines}) == 1:
        origins = {
            each.time_origin
            for each in deliveries
            if each.as_of == each.part.time or each.is_change
        }
        say(f"As of {lines[0][-2]} UTC ({'; '.join(sorted(origins))})")
        columns, lines = columns[:-2], [line[:-2] for line in lines]
    print_table(columns, lines)


def _total(landed: Sequence[Delivery], options: LoadOptions) -> str:
    rows = _count(sum(each.row_qty for each in landed), "row", "rows")
    amount = f"{_count(len(landed), 'delivery', 'deliveries')} ({rows}) for tenant {options.tenant}"
    if options.dry_run:
        return f"Dry run: {amount} would land. Nothing was loaded."
    return f"Landed {amount}." if landed else "Nothing new to land."


def _count(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"


def _common_folder(deliveries: Sequence[Delivery]) -> str:
    prefix = os.path.commonprefix([part.file_name for part in _parts(deliveries)])  # noqa: RUF071
    return prefix[: prefix.rfind("/") + 1]


def _parts(deliveries: Sequence[Delivery]) -> set[Part]:
    pieces = (piece for each in deliveries for piece in each.pieces)
    return {each.part for each in deliveries} | {piece.part for piece in pieces}


def _result(delivery: Delivery, dry_run: bool = False) -> str:
    if delivery.is_repeat:
        return "already landed"
    if delivery.replaces:
        return "would replace" if dry_run else "replaced"
    return "would land" if dry_run else "landed"


def _groups(deliveries: Sequence[Delivery]) -> list[list[Delivery]]:
    """A line for each delivery if they fit, else for each file, else for each dataset."""
    levels: list[Callable[[Delivery], Hashable]] = [
        lambda each: each.number,
        lambda each: each.file_name,
        lambda each: None,
    ]
    for level in levels:
        groups = defaultdict(list)
        for delivery in deliveries:
            groups[level(delivery), delivery.dataset, _result(delivery)].append(delivery)
        if len(groups) <= MAX_LINES:
            break
    return list(groups.values())


def _span(first: datetime, last: datetime) -> str:
    if first == last:
        return show_time(first)
    if first.date() == last.date():
        return f"{first.date()}T{first:%H:%M:%S} to {last:%H:%M:%S}"
    return f"{first.date()} to {last.date()}"


def _line(group: Sequence[Delivery], folder: str, dry_run: bool) -> list[object]:
    def one_or_count(values: set[str], noun: str) -> str:
        return min(values) if len(values) == 1 else f"{len(values):,} {noun}"

    origins = {each.time_origin for each in group}
    return [
        one_or_count({part.file_name.removeprefix(folder) for part in _parts(group)}, "files"),
        group[0].dataset.label,
        one_or_count({each.study_id or "" for each in group}, "studies"),
        sum(each.row_qty for each in group),
        _result(group[0], dry_run),
        _span(min(each.first_ts for each in group), max(each.as_of for each in group)),
        min(origins) if len(origins) == 1 else "each file or folder",
    ]
