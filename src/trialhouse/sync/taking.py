"""Lands one transfer, and remembers its files in the same transaction."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path

from trialhouse.errors import InputRefusedError, NothingToReadError, TrialhouseError
from trialhouse.landing.deliveries import MODIFICATION_TIME, LoadSummary
from trialhouse.landing.gate import Gate
from trialhouse.landing.load import load_files
from trialhouse.landing.options import LoadOptions
from trialhouse.postgres.connection import Connection
from trialhouse.postgres.database import Database
from trialhouse.readers.detect import DATA_SUFFIXES
from trialhouse.readers.inputs import InputFile, printable_name, walk
from trialhouse.readers.name_dates import NamedDate, date_in_path
from trialhouse.sync import sifting
from trialhouse.sync.grouping import Transfer
from trialhouse.sync.memory import Memory, Sighting
from trialhouse.sync.scanning import File

_ORIGINS = {"--as-of": "from its name", MODIFICATION_TIME: sifting.FIRST_SEEN}


class StillWrittenError(Exception):
    """A file changed while it was read."""


class StudyNumberError(Exception):
    """What looked like a date is part of this study's id."""

    def __init__(self, study: str) -> None:
        self.study = study


class _IncompleteError(Exception):
    """A new file is part of a dataset of which a file that was taken before is another."""


@dataclass
class Context:
    """What all transfers of one sync share."""

    database: Database
    folder: Path
    options: LoadOptions
    memory: Memory
    studies: frozenset[str]
    """The tenant's study ids that could be mistaken for dates."""
    rehearsed: sifting.Streams = field(default_factory=lambda: defaultdict(list))

    def dating(self, path: str) -> NamedDate | None:
        return date_in_path(path, self.options.date_order, self.studies)

    def shorten(self, text: str) -> str:
        """With paths as they are within the folder."""
        return text.replace(f"{self.memory.folder}/", "")


class Taking(Gate):
    """With `is_accepted`, the transfer may correct or shrink what came before."""

    def __init__(self, context: Context, transfer: Transfer, *, is_accepted: bool) -> None:
        self._context, self._transfer, self._memory = context, transfer, context.memory
        self._is_accepted = self.may_shrink = is_accepted
        self._files = transfer.files
        self._unread: list[File] = []
        self.stream_sks: list[int] = []
        """The streams that it was judged by, if it came that far; and up to which time."""
        self.until = datetime.max

    def land(self) -> LoadSummary:
        """Reads only the files that are new, unless they prove to need the others."""
        context, date = self._context, self._transfer.date
        # The members of a zip may have dates of their own, which `files` gives them.
        is_one_time = self._transfer.kind != "zip" and not sifting.doubt_of(date)
        as_of = date.time if date and is_one_time else None
        options = replace(context.options, as_of=as_of, replace=self._is_accepted)
        companions = self._transfer.companions(self._memory)
        if not options.mapping:
            companions = [each for each in companions if self._memory.seen[each].datasets]
        self._unread = companions
        if companions and not (options.mapping or self._is_accepted):
            try:
                return self._load(options)
            except _IncompleteError:
                pass
            except InputRefusedError:  # A blank STUDYID takes that of the files beside it.
                if self.stream_sks:
                    raise
        self._files, self._unread = sorted([*self._files, *companions], key=lambda f: f.name), []
        return self._load(options)

    def _load(self, options: LoadOptions) -> LoadSummary:
        paths = [each.path for each in self._files]
        try:
            summary = load_files(self._context.database, paths, options, gate=self)
        except (TrialhouseError, OSError):
            self._check_unchanged()
            raise
        if self._unread:  # It lacks no dataset whose file is still there.
            summary.warnings = [each for each in summary.warnings if "came before" not in each]
        for each in summary.landed if options.dry_run else ():
            self._context.rehearsed[sifting.stream_of(each)].append(sifting.Earlier.rehearsed(each))
        return summary

    def _check_unchanged(self) -> None:
        if any(each.has_changed() for each in self._files):
            raise StillWrittenError

    def files(self, paths: Iterable[str | os.PathLike[str]]) -> Iterator[InputFile]:
        for file in self._files:
            for each in walk([file.path]):
                date = self._date_of(each.name)
                if date and date.time and not sifting.doubt_of(date):
                    each.named_at = each.modified_at = date.time.replace(tzinfo=UTC)
                elif each.modified_at == file.modified_at:
                    each.modified_at = self._memory.seen[file].modified.replace(tzinfo=UTC)
                yield each

    def _date_of(self, path: str) -> NamedDate | None:
        return self._context.dating(self._context.shorten(path)) or self._transfer.date

    def sift(self, connection: Connection, summary: LoadSummary) -> None:
        self._check_unchanged()
        context, deliveries = self._context, summary.deliveries
        dates = {each: self._date_of(each.part.file_name) for each in deliveries}
        for each, date in dates.items():
            study = each.study_id
            if date and study and study not in context.studies and date.is_part_of(study):
                raise StudyNumberError(study)
        unread = {name for each in self._unread for name in self._memory.seen[each].datasets}
        if any(each.pieces and each.dataset.name in unread for each in deliveries):
            raise _IncompleteError
        self.stream_sks = sifting.planned_streams(connection, summary.tenant_sk)
        earlier = sifting.read_earlier(connection, summary.tenant_sk, self.stream_sks)
        overwrote = any(self._memory.seen[each].overwrote_ind for each in self._transfer.files)
        sifter = sifting.Sifter(context.dating, overwrote)
        for each, date in dates.items():
            each.time_origin = _ORIGINS.get(each.time_origin, each.time_origin)
            stream = sifting.stream_of(each)
            known = [*earlier[stream], *context.rehearsed[stream]]
            sifter.judge(each, context.shorten(each.file_name), date, known)
            if not (each.is_repeat or each.is_change) and (doubt := sifting.doubt_of(date)):
                raise InputRefusedError(self._transfer.name, doubt)
        self.until = max((each.as_of for each in deliveries), default=self.until)
        if sifter.changes and not self._is_accepted:
            raise sifter.refusal(self._transfer.name)
        sifter.warn(summary)

    def record(self, connection: Connection, summary: LoadSummary) -> None:
        self._memory.write(connection, self.as_taken(summary).values())

    def as_taken(self, outcome: LoadSummary | NothingToReadError) -> dict[File, Sighting]:
        """What is to be remembered of its new files."""
        gave: dict[str, set[str]] = defaultdict(set)
        for delivery in outcome.deliveries if isinstance(outcome, LoadSummary) else ():
            for piece in delivery.pieces:
                gave[piece.part.file_name].add(delivery.dataset.name)
        # A table that was skipped is tried again with other settings: it may be declared by then.
        skipped = set() if self._context.options.mapping else {each for each, _ in outcome.skipped}
        taken = {}
        for each in self._transfer.files:
            name = printable_name(str(each.path))
            is_open = name in skipped and each.path.suffix.lower() in DATA_SUFFIXES
            datasets = None if is_open or isinstance(outcome, NothingToReadError) else gave[name]
            taken[each] = self._memory.as_taken(each, self._transfer.label_of(each), datasets)
        return taken
