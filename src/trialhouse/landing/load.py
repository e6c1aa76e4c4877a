"""One call of `trialhouse load`: everything lands, in one transaction, or nothing does."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace

from trialhouse.catalogue.entities import read_datasets
from trialhouse.catalogue.sources import TABLE, what_to_send
from trialhouse.dbt.runner import ensure_storage, preparing_storage
from trialhouse.errors import InputRefusedError, NothingToReadError, TrialhouseError
from trialhouse.landing import (
    declared_checks,
    declared_record,
    doubts,
    erased,
    repeats,
    transfers,
    writing,
)
from trialhouse.landing.codes import claim_codes
from trialhouse.landing.declared import DeclaredTables
from trialhouse.landing.deliveries import Delivery, LoadSummary, Part
from trialhouse.landing.gate import Gate
from trialhouse.landing.incoming import Incoming
from trialhouse.landing.intake import Intake, Progress
from trialhouse.landing.key_checks import check_keys
from trialhouse.landing.mapped import MappedTransfer, record_sources
from trialhouse.landing.options import MAX_KEY_BYTES, LoadOptions
from trialhouse.landing.pieces import drop_erased_rows, drop_repeats
from trialhouse.landing.planning import plan_deliveries
from trialhouse.landing.rival_parts import refuse_rivals
from trialhouse.landing.shrinkage import refuse_shrinking
from trialhouse.landing.spool import Spool
from trialhouse.landing.streams import read_streams
from trialhouse.mapping.folder import read_mapping
from trialhouse.postgres.connection import Connection
from trialhouse.postgres.database import Database
from trialhouse.postgres.locks import hold_lock
from trialhouse.postgres.storage_format import other_warehouses

SKIPS_IN_A_REFUSAL = 10

# Read committed, so that the checks see what landed while this load waited for the lock. The
# planner has no statistics on fresh rows, and with nested loops a wrong guess would be quadratic.
# A merge join would sort the whole rows.
_SETTINGS = """
set transaction isolation level read committed;
set local enable_nestloop = off;
set local enable_mergejoin = off;
set local jit = off;
set local work_mem = '128MB'
"""


def load_files(
    database: Database,
    paths: Iterable[str | os.PathLike[str]],
    options: LoadOptions,
    progress: Progress | None = None,
    gate: Gate | None = None,
) -> LoadSummary:
    """Check and land files, folders and zips. Runs no model. Raises TrialhouseError to refuse."""
    progress = progress or (lambda activity, row_qty: None)
    gate = gate or Gate()
    summary = LoadSummary()
    mapping = read_mapping(options.mapping) if options.mapping else None
    if mapping and not options.study:
        options = replace(options, study=mapping.settings.study)
    with database.connect() as connection, Spool() as spool:
        connection.execute(_SETTINGS)
        if others := other_warehouses(connection):
            summary.warnings.append(f"this load starts a new warehouse. {others}")
        remembered = declared_record.read_remembered(connection, options.tenant)
        tables = DeclaredTables(
            remembered, options, mapping.settings.declarations if mapping else ()
        )
        if mapping:
            ensure_storage(database)  # The queries call its functions.
        with preparing_storage(database), Incoming(connection, spool) as incoming:
            intake = Intake(incoming, options, summary, progress, tables)
            if mapping:
                MappedTransfer(mapping, intake, options, summary).take(database, gate.files(paths))
            else:
                intake.take_all(gate.files(paths))
            intake.finish()
        options = intake.exports.options_of_call(intake.parts, options)
        if not any(part.studies for part in intake.parts):
            raise _nothing_to_read(summary)
        progress("Checking", intake.row_qty)
        declared_checks.settle_parts(connection, options.tenant, intake.parts, summary)
        transfers.file_blank_studies(intake.parts)
        if declared_record.changed_tables(tables) and not options.dry_run:
            hold_lock(connection, "runs")
        _check(connection, intake.parts, options, summary, gate)
        is_redeclared = declared_record.settle(connection, tables, options, summary)
        if options.dry_run or not summary.landed:
            if is_redeclared:
                connection.commit()
            connection.rollback()
            return summary
        progress("Landing", intake.row_qty)
        added = writing.land(
            connection, options.tenant, summary.landed, local_ids=options.local_ids
        )
        if mapping:
            record_sources(connection, summary.tenant_sk, summary.landed, mapping)
        gate.record(connection, summary)
        connection.commit()
        writing.refresh_statistics(connection, added)
    return summary


def _nothing_to_read(summary: LoadSummary) -> TrialhouseError:
    lines = [f"  {place}: {reason}" for place, reason in summary.skipped[:SKIPS_IN_A_REFUSAL]]
    if more := summary.skipped[SKIPS_IN_A_REFUSAL:]:
        lines.append(f"  and {len(more):,} more")
    remedy = what_to_send(read_datasets())
    problem = "The input holds nothing that the warehouse reads."
    return NothingToReadError("\n".join([problem, *lines, remedy]), summary.skipped)


def _check(
    connection: Connection,
    parts: Sequence[Part],
    options: LoadOptions,
    summary: LoadSummary,
    gate: Gate,
) -> None:
    """Work out what is to land. Unless this is a dry run, the ledger is locked on return."""
    query = "select $staging.tenant_key(%s)"
    tenant_sk = summary.tenant_sk = connection.execute(query, [options.tenant]).fetchall()[0][0]
    erased_qty = _check_rows(connection, parts, options, summary)
    if not options.dry_run:
        connection.execute("select $ledger.lock()")
        if erased.count_erased_keys(connection, tenant_sk) != erased_qty:
            _check_rows(connection, parts, options, summary)
    _refuse_taken_key(connection, tenant_sk, options.tenant)
    gate.sift(connection, summary)
    streams = read_streams(connection, tenant_sk, summary.deliveries)
    for stream in streams:
        if not options.replace:
            repeats.recognise_files(stream)
        repeats.mark_full_repeats(stream, replace=options.replace)
    repeats.mark_change_repeats(connection, tenant_sk, streams)
    if not (options.allow_shrink or gate.may_shrink):
        refuse_shrinking(connection, tenant_sk, streams)
    if summary.landed and not options.dry_run:
        # As a snapshot does, the tenant before the codes, so that the two cannot deadlock.
        connection.execute("select $ledger.register_tenant(%s)", [options.tenant])
    claim_codes(connection, summary.landed, dry_run=options.dry_run)
    for alike in doubts.of_readers(summary):
        summary.warn_once(alike)
    summary.warn_once(doubts.earlier_readings(summary))
    summary.warn_once(transfers.lacking_datasets(connection, tenant_sk, summary.deliveries))
    summary.warn_once(declared_checks.untied_subjects(summary))
    summary.warn_once(doubts.late_deliveries(streams))
    summary.warn_once(doubts.unused_dates(summary))
    summary.warn_once(doubts.dates_after_as_of(summary))
    summary.warn_once(doubts.switched_ids(connection, tenant_sk, streams, options.local_ids))


def _refuse_long_study(delivery: Delivery) -> None:
    if len((delivery.study_id or "").encode()) > MAX_KEY_BYTES:
        problem = f"STUDYID is longer than a key's limit of {MAX_KEY_BYTES:,} bytes. Shorten it."
        raise InputRefusedError(delivery.part.place, problem)


def _refuse_taken_key(connection: Connection, tenant_sk: int, tenant: str) -> None:
    """Comes before any look at earlier deliveries, which would be the other tenant's."""
    query = "select tenant_cd from $ledger.tenant where tenant_sk = %s and tenant_cd <> %s"
    for (holder,) in connection.execute(query, [tenant_sk, tenant]):
        raise TrialhouseError(
            f"The tenants {holder} and {tenant} hash to one key. Choose another name for {tenant}."
        )


def _check_rows(
    connection: Connection,
    parts: Sequence[Part],
    options: LoadOptions,
    summary: LoadSummary,
) -> int:
    """Plan the deliveries, and return how many of the tenant's keys were erased by then."""
    erased_qty = erased.count_erased_keys(connection, summary.tenant_sk)
    datasets = dict.fromkeys(part.dataset for part in parts if part.dataset.has_own_table)
    local = erased.local_studies(connection, summary.tenant_sk) if erased_qty else []
    if erased_qty:
        erased.keep_out_subjects(connection, datasets, summary.tenant_sk, options.local_ids)
    for dataset in datasets:
        if erased_qty:
            summary.erased_qty += erased.drop_erased(
                connection, dataset, summary.tenant_sk, options.local_ids, local
            )
        check_keys(connection, dataset, parts)
    left_out = []

    def assemble(delivery: Delivery) -> None:
        _refuse_long_study(delivery)
        values: dict[str, object] = {"tenant_sk": summary.tenant_sk, "study": delivery.study_id}
        for piece in delivery.pieces if erased_qty else ():
            is_local = delivery.study_id in local and not delivery.dataset.has_local_ids
            qty = drop_erased_rows(connection, piece, values, options.local_ids or is_local)
            left_out.append(0 if delivery.dataset.has_own_table else qty)
        is_declared = delivery.dataset.rules is TABLE
        if delivery.pieces[1:] and not is_declared:
            refuse_rivals(delivery.pieces)
        drop_repeats(delivery.pieces)
        if is_declared:
            declared_checks.refuse_unfit_keys(delivery.pieces)

    summary.deliveries = plan_deliveries(connection, parts, assemble)
    summary.erased_qty += sum(left_out)
    return erased_qty
