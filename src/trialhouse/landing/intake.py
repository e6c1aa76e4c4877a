"""Reads each file, and sends what the warehouse knows to the incoming tables."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from functools import partial
from itertools import chain

import numpy as np
import pyarrow as pa

from trialhouse.catalogue.deployment import uses
from trialhouse.catalogue.domains import whole_dataset
from trialhouse.catalogue.entities import Dataset, read_datasets
from trialhouse.catalogue.recognition import (
    DATASET_SUFFIXES,
    NOT_OURS,
    Recogniser,
    domain_in,
    respell,
)
from trialhouse.catalogue.sources import BUILT_IN, SDTM, TABLE
from trialhouse.errors import InputRefusedError
from trialhouse.landing.batches import DateColumns
from trialhouse.landing.declared import DeclaredTables
from trialhouse.landing.deliveries import MODIFICATION_TIME, LoadSummary, Part
from trialhouse.landing.exports import Exports
from trialhouse.landing.incoming import Incoming
from trialhouse.landing.lost_cells import take_doubts
from trialhouse.landing.options import LoadOptions, in_utc
from trialhouse.landing.rows import TableRows, document_columns
from trialhouse.landing.spool import SpooledTable
from trialhouse.landing.transfers import others_of_dataset
from trialhouse.readers.content import ColumnBatch, Document, Table
from trialhouse.readers.detect import read
from trialhouse.readers.exported import read_exported
from trialhouse.readers.inputs import InputFile
from trialhouse.readers.manifest import is_manifest
from trialhouse.readers.placement import Placement
from trialhouse.readers.refusals import NotDataError

Progress = Callable[[str, int], None]
"""Is told what the load is busy with, and how many rows it has read so far."""


class Intake:
    """Collects the parts of one call."""

    def __init__(
        self,
        incoming: Incoming,
        options: LoadOptions,
        summary: LoadSummary,
        progress: Progress,
        declared: DeclaredTables,
    ) -> None:
        self.declared = declared
        self._incoming, self._options = incoming, options
        self._summary, self._progress = summary, progress
        self._datasets = read_datasets()
        self._recogniser = Recogniser(self._datasets.values())
        self._sha256: str | None = None  # The current file's, once it has given a part.
        self._without_bytes: list[tuple[InputFile, bool]] = []  # And if it is named like SDTM.
        self.exports = Exports(summary)
        self.parts: list[Part] = []
        self.row_qty = 0

    def note(self, file: InputFile) -> None:
        self._progress(file.name, self.row_qty)

    def may_be_data(self, file: InputFile) -> bool:
        return not self._recogniser.is_of_no_interest(file.name)

    def take_all(self, files: Iterable[InputFile]) -> None:
        for file in files:
            self.take(file)

    def take(self, file: InputFile) -> None:
        """Take a file's tables or documents, skip it, or refuse it."""
        self.note(file)
        self._sha256 = None
        if self._takes_as_export(file):
            return
        skipped, start = self._summary.skipped, len(self._summary.skipped)
        name = Placement(file).stem + file.suffix
        is_sdtm = self._recogniser.is_named_like_sdtm(name)
        if not file.size and file.suffix in DATASET_SUFFIXES:
            self._without_bytes.append((file, is_sdtm))
            if is_sdtm:
                skipped.append((file.name, "the file is empty."))
                return
        try:
            self._take_contents(file)
        except InputRefusedError as error:
            # Other JSON may well have a name of two letters.
            is_other = isinstance(error, NotDataError) and not (is_sdtm and file.suffix != ".json")
            if self._sha256 or not (is_other or self._recogniser.is_of_no_interest(file.name)):
                raise
            skipped.append((file.name, str(error).removeprefix(file.name).lstrip(":, ")))
        if self._sha256:
            return
        if len(skipped) == start:
            skipped.append((file.name, NOT_OURS))
        if self._recogniser.promises_data(file.name):
            raise InputRefusedError(
                file.name,
                f"it is named like data that the warehouse reads, but {skipped[start][1]} "
                "Correct the file, or leave it out.",
            )

    def finish(self) -> None:
        """Leave out a split dataset with a part that has no bytes, whose rows would end."""
        for file, is_sdtm in self._without_bytes:
            others, is_whole = others_of_dataset(file, self.parts)
            for part in (each for each in others if each.studies and not is_whole):
                part.studies = {}
                self._summary.skipped.append((part.place, f"{file.name} is empty."))
            if is_sdtm or others:
                outcome = "is read from its other files" if is_whole else "stays as it was"
                self._summary.warnings.append(f"{file.name} has no bytes. Its dataset {outcome}.")

    def _takes_as_export(self, file: InputFile) -> bool:
        """A file that `trialhouse export` wrote is what its manifest says, whatever it is named."""
        if is_manifest(file):
            return True
        if not (entry := self.exports.entry_of(file)):
            return False
        if entry.source not in (SDTM.name, TABLE.name):
            self._summary.skipped.append((file.name, "it is a table of an exported star."))
            return True
        own, name = self._options, entry.dataset.lower()
        self._options, self._sha256 = self.exports.options_for(entry, own), entry.sha256
        for table in read_exported(file, entry):
            if self.declared.given:
                self._take_declared(file, table, self.declared.given.name)
            elif entry.source == TABLE.name:
                self._take_declared(
                    file, table, self.declared.adopt(name, entry.key, entry.subject)
                )
            else:
                dataset = self._datasets.get((SDTM.name, name)) or whole_dataset(name)
                self._take_dataset(file, table, dataset, table.columns, table.in_columns())
            self.exports.note(self.parts[-1], entry, own)
        self._options = own
        return True

    def _take_contents(self, file: InputFile) -> None:
        taken, others = set(), []
        for table, name in self.declared.tables_in(file):
            if name:
                self._take_declared(file, table, name)
                taken.add(table.name)
            else:
                others.append(file.place_of(table.name))
        if self.declared.given:
            reason = f"it is not the table {self.declared.given.name}."
            self._summary.skipped += [(place, reason) for place in others]
        if self.declared.given or (taken and not others):
            return
        known_columns = self._recogniser.known_columns
        for content in read(file, encoding=self._options.encoding, known_columns=known_columns):
            if isinstance(content, Document):
                self._take_document(file, content)
            elif content.name not in taken:
                self._take_table(file, content)

    def take_table(self, file: InputFile, table: Table, name: str) -> Part | None:
        """As the declared table `name`, or else by its file's name. None if it is skipped."""
        self._sha256 = None
        if name in self.declared.declarations:
            self._take_declared(file, table, name)
        else:
            self._take_table(file, table)
        return self.parts[-1] if self._sha256 else None

    def _take_declared(self, file: InputFile, table: Table, name: str) -> None:
        placement, place = Placement(file), file.place_of(table.name)
        added = {k: v for k, v in placement.partitions.items() if k not in table.columns}
        names = [*table.columns, *added]
        is_plain = placement.stem == file.stem and not self._recogniser.promises_data(file.name)
        own_name = file.name.rpartition("/")[2] if is_plain else None
        dataset, columns = self.declared.bind(name, place, names, own_name, self._options.study)
        part = self._new_part(file, dataset, place, table.declared_at)
        read = _with_first_row(table, added)[1]
        self._take_part(file, part, table, dict(zip(names, columns, strict=True)), read)

    def _new_part(
        self, file: InputFile, dataset: Dataset, place: str, declared_at: datetime | None
    ) -> Part:
        if self._options.as_of is not None:
            time, origin = self._options.as_of, "--as-of"
        elif file.named_at:
            time, origin = file.named_at, "from its name"
        elif declared_at:
            time, origin = declared_at, "declared in the file"
        else:
            time, origin = file.modified_at, MODIFICATION_TIME
        self._sha256 = self._sha256 or file.sha256()
        if dataset.source in BUILT_IN and not uses(dataset.source):
            raise InputRefusedError(
                place,
                f"it is input of the source {dataset.source}, which this warehouse has turned off. "
                "Add that to trialhouse_sources and run `dbt build`, or leave the file out.",
            )
        if dataset.has_own_table:
            self._incoming.create(dataset)
        number, folder = len(self.parts), Placement(file).folder
        part = Part(number, dataset, file.name, place, folder, self._sha256, in_utc(time), origin)
        self.parts.append(part)
        return part

    def _take_document(self, file: InputFile, document: Document) -> None:
        dataset = self._datasets[document.source, "study"]
        place = file.name if document.number == 1 else f"{file.name}, record {document.number}"
        part = self._new_part(file, dataset, place, document.declared_at)
        study_id = self._options.study or document.study_id
        self._incoming.write(dataset, document_columns(part, document, study_id))
        self._count(file, 1)

    def _take_table(self, file: InputFile, table: Table) -> None:
        placement, place = Placement(file), file.place_of(table.name)
        added = {k: v for k, v in placement.partitions.items() if k not in table.columns}
        names = [*table.columns, *added]
        recognise = partial(self._recogniser.recognise_any, placement.stem, table.name, names)
        try:
            first_row, read = _with_first_row(table, added)
        except InputRefusedError:
            if recognise({}):
                raise
            first_row, read = {}, iter(())  # A fault in a table that is skipped does no harm.
        dataset = recognise(first_row)
        if dataset is None:
            reason = self._recogniser.why_not(placement.stem, names, domain_in(first_row))
            self._summary.skipped.append((place, reason))
            return
        self._take_dataset(file, table, dataset, names, read)

    def _take_dataset(
        self,
        file: InputFile,
        table: Table,
        dataset: Dataset,
        names: Sequence[str],
        read: Iterator[ColumnBatch],
    ) -> None:
        part = self._new_part(file, dataset, file.place_of(table.name), table.declared_at)
        respelled = dict(zip(names, respell(dataset, names), strict=True))
        self._take_part(file, part, table, respelled, read)

    def _take_part(
        self,
        file: InputFile,
        part: Part,
        table: Table,
        respelled: dict[str, str],
        read: Iterator[ColumnBatch],
    ) -> None:
        """`respelled` has the dataset's name for each of the table's columns."""
        self._take_rows(file, part, [*respelled.values()], read)
        take_doubts(part, table.doubts, respelled, is_study_given=bool(self._options.study))
        if not part.studies:
            self._take_empty(part)

    def _take_rows(
        self, file: InputFile, part: Part, columns: Sequence[str], read: Iterator[ColumnBatch]
    ) -> None:
        dataset = part.dataset
        shaper = TableRows(part, columns, self._options)
        dates = DateColumns(part, () if file.is_exported else columns, self._options.date_order)
        if dataset.rules.kept_whole:
            part.spooled = SpooledTable(self._incoming.spool, columns, dataset.subject_column)
        for batch in dates.read(columns, read):
            cells, numbers = batch.as_arrays(), np.array(batch.row_numbers, np.int64)
            if part.spooled:
                self._incoming.spool.write(part.spooled, numbers, shaper.file(batch, cells), cells)
            if dataset.has_own_table:
                shaped = shaper.in_arrays(batch, cells, only_keys=dataset.is_modelled)
                self._incoming.write(dataset, shaped)
            self._count(file, len(batch.row_numbers))
        self._incoming.spool.flush()
        self._summary.warn_once(dates.contradictions())
        self._warn_of(part, shaper)

    def _warn_of(self, part: Part, shaper: TableRows) -> None:
        if part.dataset.is_feed and shaper.undeclared:
            self._summary.warnings.append(
                f"{part.place}: the feed {part.dataset.name} has no column "
                f"{', '.join(shaper.undeclared)}. The values are kept in landing, and reach no "
                "model. Check the spelling."
            )
        if len(shaper.stated_studies) > 1:
            self._summary.warnings.append(
                f"{part.place}: its rows name {len(shaper.stated_studies):,} studies, and "
                f"--study files them all under {self._options.study}."
            )

    def _take_empty(self, part: Part) -> None:
        options, needs_study = self._options, part.dataset.study_column is not None
        if part.is_change:
            self._summary.skipped.append((part.place, "it has no rows."))
        elif options.allow_shrink and (options.study or not needs_study):
            part.studies[options.study if needs_study else None] = None
        else:
            flags = "--study and --allow-shrink" if needs_study else "--allow-shrink"
            reason = f"it has no rows. If its stream is now empty, say so with {flags}."
            self._summary.skipped.append((part.place, reason))

    def _count(self, file: InputFile, row_qty: int) -> None:
        self.row_qty += row_qty
        self._progress(file.name, self.row_qty)


def _with_first_row(
    table: Table, added: dict[str, str | None]
) -> tuple[dict[str, str | None], Iterator[ColumnBatch]]:
    """The first row by column, and all rows, each with the `added` columns too."""

    def extended(batch: ColumnBatch) -> ColumnBatch:
        length = len(batch.row_numbers)
        constants = [pa.repeat(pa.scalar(value, pa.string()), length) for value in added.values()]
        return ColumnBatch(batch.row_numbers, [*batch.columns, *constants])

    batches = map(extended, table.in_columns())
    if not {"domain", "rdomain"} & {*table.columns, *added} or not (first := next(batches, None)):
        return {}, batches
    values = (column[0].as_py() for column in first.columns)
    return dict(zip([*table.columns, *added], values, strict=True)), chain([first], batches)
