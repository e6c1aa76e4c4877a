"""Which files make up a transfer, and which date it has."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from io import BytesIO
from typing import Literal

from trialhouse.landing.options import in_utc
from trialhouse.readers.dates import MONTHS
from trialhouse.readers.inputs import InputFile
from trialhouse.readers.name_dates import NamedDate
from trialhouse.readers.placement import Placement
from trialhouse.sync.memory import Memory, hash_of
from trialhouse.sync.scanning import File

Dating = Callable[[str], NamedDate | None]
"""Gives the date in a path."""
Kind = Literal["zip", "folder", "loose"]

_ACROSS_MIDNIGHT = timedelta(hours=1)
# What tells two copies of a file apart. A small number does not: `lb_1` and `lb_2` are two parts.
_COPY_MARKS = re.compile(
    r"\(\d+\)|(?<!\d)(19|20)\d\d([-_]?[01]\d)?(?!\d)|(?<![a-z])(v\d+|copy|of|final|new|fixed"
    rf"|corrected|updated|revised|{'|'.join(MONTHS)})(?![a-z])"
)
_TIME_AFTER_A_DATE = r"([t_ .-]?\d\d([-_:.]?\d\d){1,2}z?)?"


@dataclass(eq=False)
class Transfer:
    name: str
    """The path of its zip, its folder or its first file, within the drop folder."""
    kind: Kind
    date: NamedDate | None
    files: list[File]
    """Those that have not been taken yet."""
    dates: dict[File, NamedDate | None]
    """Each of the files that it could be read with, taken or not, and the date in its path."""
    must_hold_data: bool = False
    """Whether its name promises a transfer, so that it is a fault if nothing in it is read."""

    @property
    def title(self) -> str:
        more = len(self.files) - 1 if self.kind == "loose" else 0
        return f"{self.name} and {more:,} more" if more > 0 else self.name

    def label_of(self, file: File) -> str | None:
        return _label(self.dates[file])

    def is_called(self, name: str) -> bool:
        return name == self.name or any(name == each.name for each in self.files or self.dates)

    def content_hash(self, memory: Memory) -> str:
        """Equal for a copy of it, wherever that lies."""
        contents = [
            (each.name.rpartition("/")[2], memory.seen[each].sha256)
            if each in memory.seen
            else (each.name, "")
            for each in self.files
        ]
        return hash_of(sorted(contents), self.date and self.date.text)

    def companions(self, memory: Memory) -> list[File]:
        """Its files that have been taken, less those of which it has a later copy."""

        def age(file: File) -> tuple[bool, datetime]:
            return file in new, memory.seen[file].modified

        new = set(self.files)
        taken = [each for each in self.dates if each in memory.seen]
        taken = [each for each in taken if each in new or memory.seen[each].taken_hash]
        latest = {_bare_name(each, self.dates[each]): each for each in sorted(taken, key=age)}
        return [each for each in latest.values() if each not in new]


def group(
    files: Sequence[File], dating: Dating, folder_name: str, memory: Memory, *, is_mapped: bool
) -> list[Transfer]:
    """Oldest first. Those with no date in their name come last: they may be copies of others."""
    dates = {each: dating(each.name) for each in files}
    if not any(dates.values()) and (own := dating(folder_name)) and own.time:
        dates = dict.fromkeys(files, replace(own, depth=0))
    groups: dict[tuple[Kind, str, Hashable], dict[File, NamedDate | None]] = defaultdict(dict)
    for file, date in dates.items():
        # A file that was taken before the folder itself had a dated name.
        if date and not date.depth and not memory.is_taken(file, date.label):
            memory.is_taken(file, None)
        key, date = _group_of(file, date, dating)
        groups[key][file] = date
    transfers: list[Transfer] = []
    for (kind, place, day), members in groups.items():
        if kind == "loose" and day is None:
            transfers += _undated(members, memory, is_mapped)
        else:
            transfers += (_transfer(kind, place, each, memory) for each in _by_time(members))
    holders = {
        each.name[: cut.start()] for each in transfers for cut in re.finditer("/", each.name)
    }
    for each in transfers:
        is_dated_zip = each.kind == "zip" and each.date and each.date.depth > each.name.count("/")
        is_folder = each.kind == "folder" and each.name not in holders
        each.must_hold_data = bool(is_dated_zip or is_folder)

    def age(transfer: Transfer) -> tuple[bool, datetime, str]:
        named = transfer.date and transfer.date.time
        times = (_first_seen(each, memory) for each in transfer.files)
        return not named, named or max(times, default=datetime.min), transfer.name.lower()[:-4]

    return sorted(transfers, key=age)


def _group_of(
    file: File, date: NamedDate | None, dating: Dating
) -> tuple[tuple[Kind, str, Hashable], NamedDate | None]:
    steps = file.name.split("/")
    if file.name.lower().endswith(".zip") or (not steps[-1] and not date):
        return ("zip", file.name.rstrip("/"), None), date
    folder = "/".join(steps[:-1])
    depth = date.depth if date else len(steps)
    if date and depth == len(steps):
        outer = dating(folder)
        if outer and outer.day == date.day:
            depth = outer.depth
            date = outer if date.time and date.time.time() == time() else date
    if depth < len(steps):
        return ("folder", "/".join(steps[:depth]) or ".", None), date
    placed = Placement(InputFile(file.name, f"/{folder}", file.modified_at, 0, BytesIO))
    return ("loose", placed.folder.rstrip("/"), date and date.day), date


def _label(date: NamedDate | None) -> str | None:
    return date.label if date else None


def _by_time(members: dict[File, NamedDate | None]) -> Iterator[dict[File, NamedDate | None]]:
    """One day's files are one transfer, until a name comes again with a later time."""
    if len(set(map(_label, members.values()))) == 1:
        yield members
        return
    run: dict[File, NamedDate | None] = {}
    labels: dict[str, str | None] = {}
    for file, date in sorted(members.items(), key=lambda each: _label(each[1]) or ""):
        name, label = _bare_name(file, date), _label(date)
        if labels.setdefault(name, label) != label:
            yield run
            run, labels = {}, {name: label}
        run[file] = date
    yield run


def _transfer(
    kind: Kind, place: str, members: dict[File, NamedDate | None], memory: Memory
) -> Transfer:
    new = [each for each, date in members.items() if not memory.is_taken(each, _label(date))]
    latest = max(filter(None, members.values()), key=lambda each: each.label, default=None)
    name = min(each.name for each in new or members) if kind == "loose" else place
    return Transfer(name, kind, latest, new, members)


def _undated(
    members: dict[File, NamedDate | None], memory: Memory, is_mapped: bool
) -> Iterator[Transfer]:
    """A folder's undated files share the day on which they were modified.

    The parts of one dataset stay together whatever their days, as do all that a mapping reads.
    """
    whole = _transfer("loose", "", members, memory)
    if is_mapped or len(whole.files) < 2:
        yield whole
        return
    times = {each: _first_seen(each, memory) for each in whole.files}
    datasets = {each: memory.seen[each].datasets for each in times if each in memory.seen}
    for name in set().union(*datasets.values()):
        parts = [each for each, gave in datasets.items() if name in gave]
        times |= dict.fromkeys(parts, max(times[each] for each in parts))
    runs: list[list[File]] = []
    last = datetime.min
    for file in sorted(times, key=times.__getitem__):
        if not runs or (
            times[file].date() != last.date() and times[file] - last > _ACROSS_MIDNIGHT
        ):
            runs.append([])
        runs[-1].append(file)
        last = times[file]
    for run in (sorted(each, key=lambda file: file.name) for each in runs):
        yield Transfer(run[0].name, "loose", None, run, members)


def _first_seen(file: File, memory: Memory) -> datetime:
    return memory.seen[file].modified if file in memory.seen else in_utc(file.modified_at)


def _bare_name(file: File, date: NamedDate | None) -> str:
    folder, _, name = file.name.lower().rpartition("/")
    if date:
        name = re.sub(re.escape(date.text.lower()) + _TIME_AFTER_A_DATE, "", name)
    stem = name.removesuffix(".gz").rsplit(".", 1)[0]
    return "/".join([folder, *re.findall(r"[^\W_]+", _COPY_MARKS.sub("", stem))])
