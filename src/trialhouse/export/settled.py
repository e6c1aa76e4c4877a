"""Reads the warehouse at an instant when its tables agree with each other."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime

from trialhouse.answers.identity import study_ids
from trialhouse.answers.reader import Reader, check_reporting, read
from trialhouse.answers.studies import check_study
from trialhouse.errors import TrialhouseError
from trialhouse.postgres.database import Database
from trialhouse.postgres.locks import is_at_work

POLL_SECONDS = 0.5
QUIET_SECONDS = 15.0
"""Between two models plain dbt holds no lock. A run that holds none for this long was killed."""
RUN_THEM = "Run `trialhouse dbt build`, or ask the warehouse's owner to, and export again."

_BACKLOG = """
    select backlog.*
    from unnest(cast(%(studies)s as text[])) as study_id
    cross join $reporting._backlog(%(tenant_sk)s, study_id, %(until)s) as backlog
"""
_HAS_BACKLOG = "select to_regproc('$reporting._backlog') is not null"


@dataclass(frozen=True)
class Backlog:
    is_started: bool
    """The last run has not ended."""
    is_torn: bool
    """Some tables have taken in a change that others have not."""
    waiting: list[int] | None
    """The deliveries that the tables lack, or still hold though withdrawn. None if unknown."""


@contextmanager
def read_settled(
    database: Database, tenant: str, study: str, as_of: datetime | None, on_wait: Callable[[], None]
) -> Iterator[tuple[Reader, Backlog]]:
    """Waits while a run has work to do for the study. Refuses what a broken run left behind."""
    last_seen, has_waited = time.monotonic(), False
    while True:
        # Before the snapshot, so that a run which ends in between is not taken for a dead one.
        with database.connect(autocommit=True) as connection:
            is_busy = is_at_work(connection)
        with read(database, tenant) as reader:
            if is_busy := is_busy or is_at_work(reader.connection):
                last_seen = time.monotonic()
            backlog = _backlog(reader, study, as_of)
            is_quiet = time.monotonic() - last_seen > QUIET_SECONDS
            is_running = is_busy or (backlog.is_started and not is_quiet)
            if not (is_running and (backlog.is_torn or backlog.waiting != [])):
                _check(reader, study, backlog)
                yield reader, backlog
                return
        if not has_waited:
            on_wait()
        has_waited = True
        time.sleep(POLL_SECONDS)


def _backlog(reader: Reader, study: str, as_of: datetime | None) -> Backlog:
    """Also of a tenant or a study that only the run under way will bring."""
    if not _can_tell(reader):
        return Backlog(is_started=False, is_torn=False, waiting=None)
    studies = study_ids(reader, study, as_of)
    rows = reader.ask(_BACKLOG, studies=studies, until=as_of or datetime.max).rows
    is_known = rows and reader.tenant_sk is not None
    return Backlog(
        is_started=any(row["is_started"] for row in rows),
        is_torn=any(row["is_torn"] for row in rows),
        waiting=sorted({num for row in rows for num in row["waiting_nums"]}) if is_known else None,
    )


def _can_tell(reader: Reader) -> bool:
    is_built = reader.can_read("$reporting.study_identity", "$atomic.tenant")
    return is_built and reader.values(_HAS_BACKLOG) == [True]


def _check(reader: Reader, study: str, backlog: Backlog) -> None:
    check_reporting(reader)
    if not _can_tell(reader):
        raise TrialhouseError(f"An earlier release built this warehouse. {RUN_THEM}")
    if backlog.is_torn:
        raise TrialhouseError(
            f"A run left some tables behind the others, so they hold no one state of {study}. "
            f"{RUN_THEM}"
        )
    check_study(reader, study)
