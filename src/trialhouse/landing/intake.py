"""Reads each file, and sends what the warehouse knows to the incoming tables."""

import re
from collections.abc import Callable, Iterator
from datetime import datetime
from itertools import chain

from trialhouse.catalogue.entities import Dataset, read_datasets
from trialhouse.catalogue.recognition import NOT_OURS, Recogniser, respell
from trialhouse.errors import InputRefusedError
from trialhouse.landing.batches import DateColumns, in_batches
from trialhouse.landing.deliveries import LoadSummary, Part
from trialhouse.landing.incoming import Incoming
from trialhouse.landing.options import LoadOptions, in_utc
from trialhouse.landing.rows import TableRows, document_columns
from trialhouse.readers.content import Document, Row, Table
from trialhouse.readers.detect import NotDataError, read
from trialhouse.readers.inputs import InputFile

_DOMAIN_CODE = re.compile("[A-Za-z]{2,4}")

Progress = Callable[[str, int], None]
"""Is told what the load is busy with, and how many rows it has read so far."""


class Intake:
    """Collects the parts of one call."""

    def __init__(
        self, incoming: Incoming, options: LoadOptions, summary: LoadSummary, progress: Progress
    ) -> None:
        self._incoming, self._options = incoming, options
        self._summary, self._progress = summary, progress
        self._datasets = read_datasets()
        self._recogniser = Recogniser(self._datasets.values())
        self._sha256: str | None = None  # The current file's, once it has given a part.
        self.parts: list[Part] = []
        self.row_qty = 0

    def take(self, file: InputFile) -> None:
        """Take a file's tables or documents, skip it, or refuse it."""
        self._progress(file.name, self.row_qty)
        self._sha256 = None
        skipped, start = self._summary.skipped, len(self._summary.skipped)
        try:
            self._take_contents(file)
        except InputRefusedError as error:
            is_other = isinstance(error, NotDataError)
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

    def _take_contents(self, file: InputFile) -> None:
        known_columns = self._recogniser.known_columns
        for content in read(file, encoding=self._options.encoding, known_columns=known_columns):
            if isinstance(content, Document):
                self._take_document(file, content)
            else:
                self._take_table(file, content)

    def _new_part(
        self, file: InputFile, dataset: Dataset, place: str, declared_at: datetime | None
    ) -> Part:
        if self._options.as_of is not None:
            time, origin = self._options.as_of, "--as-of"
        elif declared_at:
            time, origin = declared_at, "declared in the file"
        else:
            time, origin = file.modified_at, "file's modification time"
        self._sha256 = self._sha256 or file.sha256()
        self._incoming.create(dataset)
        number = len(self.parts)
        part = Part(
            number, dataset, file.name, place, file.folder, self._sha256, in_utc(time), origin
        )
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
        has_own_name = table.name is not None and table.name.lower() != file.stem
        place = f"{file.name} [{table.name}]" if has_own_name else file.name
        try:
            domain, rows = _first_domain(table)
        except InputRefusedError:
            if self._recogniser.recognise(file.stem, table.name, table.columns, None):
                raise
            domain, rows = None, table.rows  # A fault in a table that is skipped does no harm.
        dataset = self._recogniser.recognise(file.stem, table.name, table.columns, domain)
        if dataset is None:
            reason = self._recogniser.why_not(file.stem, table.columns, domain)
            self._summary.skipped.append((place, reason))
            return
        part = self._new_part(file, dataset, place, table.declared_at)
        columns = respell(dataset, table.columns)
        shaper = TableRows(part, columns, self._options)
        dates = DateColumns(part, columns, self._options.date_order)
        for batch in dates.rewrite(in_batches(columns, rows)):
            self._incoming.write(dataset, shaper.shape(batch))
            self._count(file, len(batch.row_numbers))
        self._summary.warn_once(dates.contradictions())
        self._warn_of(part, shaper)
        if not part.studies:
            self._take_empty(part)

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


def _first_domain(table: Table) -> tuple[str | None, Iterator[Row]]:
    """The first row's DOMAIN, unless it is no domain's code; and all rows."""
    if "domain" not in table.columns or (first := next(table.rows, None)) is None:
        return None, table.rows
    domain = first[1][table.columns.index("domain")]
    return domain if _DOMAIN_CODE.fullmatch(domain or "") else None, chain([first], table.rows)
