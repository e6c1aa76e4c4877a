"""One call of `trialhouse sync`: each transfer of a folder lands, waits or is refused, alone."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from trialhouse import __version__
from trialhouse.catalogue.deployment import deployed
from trialhouse.catalogue.project import project_hash
from trialhouse.dbt.runner import ensure_storage
from trialhouse.errors import TrialhouseError
from trialhouse.landing.declared_record import read_remembered
from trialhouse.landing.options import LoadOptions
from trialhouse.mapping.folder import read_mapping
from trialhouse.operations.session import open_warehouse, tenant_key
from trialhouse.postgres.connection import Connection
from trialhouse.postgres.database import Database
from trialhouse.postgres.locks import hold_lock
from trialhouse.postgres.storage_format import other_warehouses
from trialhouse.readers.inputs import printable_name
from trialhouse.readers.name_dates import date_in_path
from trialhouse.sync.grouping import Transfer, group
from trialhouse.sync.memory import Memory, hash_of
from trialhouse.sync.refusals import Record, Refusal
from trialhouse.sync.scanning import scan_settled
from trialhouse.sync.taking import Context, StudyNumberError
from trialhouse.sync.verdicts import Judge, Result, Verdict

SETTLE_SECONDS = 2.0

_NUMBERED_STUDIES = r"""
select distinct study_id from $landing.delivery
where tenant_sk = %s and study_id ~ '\d.*\d.*\d.*\d' and study_id !~ '^NCT\d+$'
"""


@dataclass
class SyncSummary:
    tenant_sk: int = 0
    verdicts: list[Verdict] = field(default_factory=list)
    """One for each transfer, in the order in which they were taken."""
    ended: list[tuple[str, str]] = field(default_factory=list)
    """Each refusal that stands no longer, and why."""
    warnings: list[str] = field(default_factory=list)

    @property
    def refused(self) -> list[Verdict]:
        """Also those that are being written again, while their refusal stands."""
        return [each for each in self.verdicts if each.refusal]


def sync_folder(
    database: Database,
    folder: Path,
    options: LoadOptions,
    *,
    accept: Sequence[str] = (),
    settle: float = SETTLE_SECONDS,
    tell: Callable[[Verdict], None] = lambda verdict: None,
) -> SyncSummary:
    """Land what is new, or only the transfers in `accept`. Runs no model.

    `tell` gets each verdict as it falls. A refusal raises nothing: see the summary's `refused`.
    """
    summary = SyncSummary()
    if not folder.is_dir():
        problem = "this is no folder" if folder.exists() else "there is no such folder"
        raise TrialhouseError(f"{folder}: {problem}. Check the path, and that its disk is mounted.")
    folder = folder.resolve()
    mapping = read_mapping(options.mapping) if options.mapping else None
    study = options.study or (mapping.settings.study if mapping else None)
    with database.connect() as connection:
        if others := other_warehouses(connection):
            summary.warnings.append(f"this sync starts a new warehouse. {others}")
    ensure_storage(database)
    with _in_turn(database, options.tenant) as (connection, summary.tenant_sk):
        settings = _settings_hash(connection, options, mapping.digest if mapping else None)
        memory = Memory(connection, summary.tenant_sk, folder, study, settings)
        record = Record(connection, summary.tenant_sk, memory.folder)
        if not os.listdir(folder) and (memory.has_taken_here or not record.standing()):  # noqa: PTH208
            raise TrialhouseError(
                f"{folder} is empty. Check that its disk is mounted. If it is meant to be empty, "
                "keep a file such as a README in it. Nothing was changed."
            )
        files = scan_settled(folder, settle, memory.is_new)
        if not files:
            summary.warnings.append(f"{folder} holds no file that could be data.")
        for file in (each for each in files if each.is_ready):
            memory.look_at(file)
        if not options.dry_run:
            with connection.transaction():
                record.adopt(memory.predecessors())
                memory.save(connection)
        rows = connection.execute(_NUMBERED_STUDIES, [summary.tenant_sk])
        studies = {each for (each,) in rows if date_in_path(each)} | {study or ""}
        context = Context(database, folder, options, memory, frozenset(studies))
        judge = Judge(context, connection, record, settings)
        standing = record.standing()

        def transfers() -> list[Transfer]:
            found = group(
                files, context.dating, folder.name, memory, is_mapped=bool(options.mapping)
            )
            if not options.dry_run:
                memory.save(connection)
            return _chosen(found, [_within(folder, each) for each in accept]) if accept else found

        summary.verdicts = _judge_all(transfers, judge, context, bool(accept), tell)
        summary.ended = _end_refusals(summary.verdicts, standing, bool(accept), judge)
    return summary


def dismiss(
    database: Database, folder: Path, tenant: str, names: Sequence[str], reason: str
) -> None:
    """Let refusals stand no longer. Their transfers are not read again until they change."""
    folder = folder.resolve()
    within = [_within(folder, each) for each in names]
    with _in_turn(database, tenant) as (connection, tenant_sk):
        record = Record(connection, tenant_sk, printable_name(str(folder)))
        record.dismiss({hash_of(each): each for each in within}, reason)


@contextmanager
def _in_turn(database: Database, tenant: str) -> Iterator[tuple[Connection, int]]:
    """A tenant's second sync waits for the first, and then finds that its work is done."""
    with open_warehouse(database) as connection:
        hold_lock(connection, f"sync {tenant}")
        yield connection, tenant_key(connection, tenant)


def _settings_hash(connection: Connection, options: LoadOptions, mapping: str | None) -> str:
    """Of all that decides how a file is read."""
    tables = sorted(map(repr, read_remembered(connection, options.tenant).values()))
    reading = options.study, options.encoding, options.date_order, options.local_ids
    return hash_of(__version__, project_hash(), deployed().reading, mapping, tables, *reading)


def _within(folder: Path, name: str) -> str:
    """A transfer's name, of which a shell may have completed the whole path."""
    if (os.path.lexists(name) and not os.path.lexists(folder / name)) or Path(name).is_absolute():
        path = Path(name).parent.resolve() / Path(name).name
        name = str(path.relative_to(folder)) if path.is_relative_to(folder) else name
    return printable_name(str(Path(name)))


def _chosen(transfers: Sequence[Transfer], names: Sequence[str]) -> list[Transfer]:
    for name in names:
        if not any(each.is_called(name) for each in transfers):
            raise TrialhouseError(
                f"The folder has no transfer {name}. Name it as its refusal does. "
                "Nothing was loaded."
            )
    return [each for each in transfers if any(map(each.is_called, names))]


def _judge_all(
    transfers: Callable[[], list[Transfer]],
    judge: Judge,
    context: Context,
    is_accepted: bool,
    tell: Callable[[Verdict], None],
) -> list[Verdict]:
    """Groups the files anew whenever a transfer shows that a date is a study's number."""
    verdicts: list[Verdict] = []
    while True:
        judged = {file for each in verdicts for file in each.transfer.files}
        verdicts = [each for each in verdicts if each.transfer.files]
        try:
            for transfer in transfers():
                if judged.isdisjoint(transfer.files or transfer.dates):
                    verdicts.append(judge.verdict_on(transfer, is_accepted=is_accepted))
                    tell(verdicts[-1])
        except StudyNumberError as error:
            context.studies |= {error.study}
        else:
            return verdicts


def _end_refusals(
    verdicts: Sequence[Verdict], standing: Sequence[Refusal], is_partial: bool, judge: Judge
) -> list[tuple[str, str]]:
    """A partial sync leaves be the refusals of the transfers that it has not looked at."""
    if not standing:
        return []
    # Loose files are named after the first that is not taken, which may be another by now.
    whole = () if is_partial else verdicts
    by_name = {hash_of(file.name): each for each in whole for file in each.transfer.dates}
    by_name |= {hash_of(file.name): each for each in verdicts for file in each.transfer.files}
    by_name |= {hash_of(each.transfer.name): each for each in verdicts}
    renewed = {each.refusal.identity for each in verdicts if each.refusal}
    ended = []
    for refusal in (each for each in standing if each.identity not in renewed):
        verdict = by_name.get(refusal.name_hash)
        if verdict and verdict.result is Result.WAITING:
            verdict.refusal = refusal
        elif verdict and verdict.result in (Result.REFUSED, Result.DISMISSED):
            judge.end(refusal, "superseded")
        elif verdict or not is_partial:
            ended.append(
                (refusal.name, ("accepted" if is_partial else "mended") if verdict else "removed")
            )
            judge.end(refusal, ended[-1][1])
    return ended
