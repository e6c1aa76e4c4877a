"""Takes a transfer through a mapping, and records what each delivery was made from."""

import io
import json
from collections.abc import Iterable, Sequence
from dataclasses import replace

from trialhouse.errors import InputRefusedError
from trialhouse.landing.deliveries import Delivery, Derivation, LoadSummary
from trialhouse.landing.intake import Intake
from trialhouse.landing.options import LoadOptions
from trialhouse.mapping.folder import Mapping
from trialhouse.mapping.raw_tables import expected_names, raw_tables, without_values
from trialhouse.mapping.results import Result, Run
from trialhouse.mapping.settings import SETTINGS_FILE, matches
from trialhouse.mapping.workspace import Source, Workspace
from trialhouse.postgres.connection import Connection
from trialhouse.postgres.database import Database
from trialhouse.readers.inputs import InputFile
from trialhouse.readers.refusals import NotDataError

_UNREAD = "no query reads it, and mapping.yml does not list it under `as_sent:`."
_SOURCES = """
insert into $landing.delivery_source (
    tenant_sk, load_info_sk, mapping_sha256, query_nm, file_nm, file_sha256
) values (%s, %s, %s, %s, %s, %s)
"""
_IS_KEPT = "select from $landing.mapping_file where tenant_sk = %s and mapping_sha256 = %s limit 1"
_TEXTS = """
insert into $landing.mapping_file (tenant_sk, mapping_sha256, file_nm, mapping_txt)
values (%s, %s, %s, %s)
"""


class MappedTransfer:
    def __init__(
        self, mapping: Mapping, intake: Intake, options: LoadOptions, summary: LoadSummary
    ) -> None:
        self._mapping, self._intake = mapping, intake
        self._options, self._summary = options, summary
        self._files: list[InputFile] = []
        self._unused: dict[str, str] = {}  # For each file that has given nothing yet, why.

    def take(self, database: Database, files: Iterable[InputFile]) -> None:
        """The raw rows go through a connection of their own, which commits nothing."""
        with database.connect() as connection:
            workspace = Workspace(connection, self._mapping, self._options.date_order)
            for file in files:
                self._take_file(workspace, file)
            run = Run(workspace, self._options.study)
            run.check()
            if run.unmet and (workspace.found or workspace.faults) and not self._intake.parts:
                raise run.unmet
            run.run()
            results = [each for each in run.results if not each.query.is_helper]
            sources = list(dict.fromkeys(source for each in results for source in each.sources))
            self._report(run, sources)
            dated = sources or [Source(file, file.name) for file in self._files]
            for result in results if dated else ():
                self._take_result(run, result, max(dated, key=lambda each: each.time))
            connection.rollback()

    def _take_file(self, workspace: Workspace, file: InputFile) -> None:
        mapping, rules = self._mapping, self._mapping.settings.tables
        self._intake.note(file)
        self._files.append(file)
        is_passed = self._pass_through(file)
        reason = _UNREAD
        try:
            for raw in raw_tables(file, rules, self._options.encoding) if mapping.queries else ():
                workspace.add(file, raw)
        except InputRefusedError as error:
            # A protocol or a program may share its name with a table.
            if not isinstance(error, NotDataError) or self._intake.may_be_data(file):
                workspace.add_fault(file, expected_names(file, rules), error)
            reason = str(without_values(error)).removeprefix(file.name).lstrip(":, ")
        if is_passed:
            return
        if not mapping.queries or matches(file.name, mapping.settings.as_sent):
            self._intake.take(file)
        else:
            self._unused[file.name] = reason

    def _pass_through(self, file: InputFile) -> bool:
        """Take the tables that the mapping declares and has no query for, as they are."""
        mapping, rules = self._mapping, self._mapping.settings.tables
        if not mapping.passed_through:
            return False
        is_found = False
        try:
            for raw in raw_tables(file, rules, self._options.encoding):
                for name in sorted(mapping.passed_through & raw.names.keys())[:1]:
                    if raw.names[name] or self._intake.declared.fits(name, raw.table.columns):
                        is_found = True
                        if part := self._intake.take_table(file, raw.table, name):
                            files = {file.name: part.sha256}
                            part.derivation = Derivation(mapping.digest, SETTINGS_FILE, files)
        except InputRefusedError as error:
            is_data = not isinstance(error, NotDataError) or self._intake.may_be_data(file)
            if is_found or (is_data and mapping.passed_through & {*expected_names(file, rules)}):
                raise
        return is_found

    def _report(self, run: Run, sources: Sequence[Source]) -> None:
        used = {each.file.name for each in sources}
        self._summary.skipped += run.skipped
        self._summary.skipped += [each for each in self._unused.items() if each[0] not in used]
        self._summary.warnings += [*run.warnings, *([str(run.unmet)] if run.unmet else [])]
        for source in sources:
            self._summary.warnings += [
                f"{source.place}, row {each.row}: {each.without_cells}" for each in source.doubts
            ]

    def _take_result(self, run: Run, result: Result, latest: Source) -> None:
        """As a file of the query's name would be, if it were as new as the transfer's newest."""
        query = result.query
        files = {each.file.name: each.sha256 for each in result.sources}
        made_of = json.dumps([self._mapping.digest, query.name, sorted(files.values())]).encode()
        file = replace(latest.file, name=query.place, open=lambda: io.BytesIO(made_of))
        part = self._intake.take_table(file, run.table_of(result, latest.declared_at), query.name)
        if part is None:
            _, reason = self._summary.skipped.pop()
            raise query.refusal(
                f"{reason} A query yields what it is named after: a feed, an SDTM dataset with "
                "its STUDYID, DOMAIN and variables, or a table under `datasets:` in mapping.yml. "
                "The name of a helper starts with _."
            )
        part.derivation = Derivation(self._mapping.digest, query.file_name, files)
        first, *others = sorted(files, key=lambda name: query.name not in name.lower()) or [""]
        more = f" + {len(others)} more" if others else ""
        part.file_name = f"{first}{more} via {query.file_name}" if first else query.place


def record_sources(
    connection: Connection, tenant_sk: int, deliveries: Sequence[Delivery], mapping: Mapping
) -> None:
    """The caller holds the ledger lock."""
    rows = [
        (tenant_sk, delivery.load_info_sk, made.mapping_sha256, made.query_name, *file)
        for delivery in deliveries
        for made in filter(None, (part.derivation for part in delivery.parts))
        for file in made.files.items() or [(None, None)]
    ]
    for row in rows:
        connection.execute(_SOURCES, row)
    if rows and not connection.execute(_IS_KEPT, [tenant_sk, mapping.digest]).rowcount:
        for file in mapping.texts.items():
            connection.execute(_TEXTS, [tenant_sk, mapping.digest, *file])
    connection.execute(
        "select $ledger.note_rows('{$landing.delivery_source,$landing.mapping_file}')"
    )
