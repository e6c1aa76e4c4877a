"""What becomes of one transfer, and when one that was refused is worth another try."""

from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import PurePosixPath

import psycopg

from trialhouse.catalogue.recognition import DATASET_SUFFIXES
from trialhouse.errors import NothingToReadError, ShrinkingError, TrialhouseError
from trialhouse.landing.deliveries import LoadSummary
from trialhouse.landing.options import show_time
from trialhouse.postgres.connection import Connection
from trialhouse.sync import commands
from trialhouse.sync.grouping import Transfer
from trialhouse.sync.memory import hash_of
from trialhouse.sync.refusals import Record, Refusal
from trialhouse.sync.sifting import FIRST_SEEN, ChangedError
from trialhouse.sync.taking import Context, StillWrittenError, StudyNumberError, Taking

# Advice that is meant for `load`, and what takes its place.
_REMEDIES = {
    "add --allow-shrink.": "accept the transfer.",
    "Give the right one with --as-of.": "Put the right one in its name.",
    "Load them one at a time, each with its own --as-of,": "Give each its own date in its name,",
    "give each its own --as-of,": "give each its own date in its name,",
    "(--as-of)": "(from its name)",
}


class Result(Enum):
    LANDED = auto()
    KNOWN = auto()
    """It was taken before."""
    NO_DATA = auto()
    WAITING = auto()
    REFUSED = auto()
    DISMISSED = auto()


@dataclass
class Verdict:
    transfer: Transfer
    result: Result
    landed: list[tuple[str, int]] = field(default_factory=list)
    """The as-of time and the number of rows of each new delivery."""
    skipped: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    erased_qty: int = 0
    refusal: Refusal | None = None


class Judge:
    def __init__(
        self, context: Context, connection: Connection, record: Record, settings: str
    ) -> None:
        self._context, self._connection = context, connection
        self._record, self._settings = record, settings
        self._standing = {each.identity: each for each in record.standing()}
        self._dismissed = record.dismissed()

    def verdict_on(self, transfer: Transfer, *, is_accepted: bool) -> Verdict:
        if not transfer.files:
            return Verdict(transfer, Result.KNOWN)
        if any(each.is_unfinished for each in transfer.files):
            return Verdict(transfer, Result.WAITING)
        hashes = hash_of(transfer.name), transfer.content_hash(self._context.memory)
        if hashes[1] in self._dismissed and not is_accepted:
            return Verdict(transfer, Result.DISMISSED)
        refusal = Refusal(transfer.name, *hashes, reason="")
        if problems := [each.problem for each in transfer.files if each.problem]:
            refusal.reason = problems[0]
            return self._refuse(transfer, refusal)
        standing = self._standing.get(hashes)
        if standing and not is_accepted and standing.basis == self._basis(standing):
            return self._refuse(transfer, standing)
        taking = Taking(self._context, transfer, is_accepted=is_accepted)
        try:
            return self._take(transfer, taking)
        except StillWrittenError:
            return Verdict(transfer, Result.WAITING)
        except StudyNumberError:
            raise
        except Exception as error:  # Whatever it is, it is not to hold up the other transfers.
            self._connection.execute("select")  # Unless the server is gone.
            refusal.reason = self._in_our_words(_reason(transfer, error))
            refusal.can_be_accepted = isinstance(error, ChangedError | ShrinkingError)
            refusal.stream_sks, refusal.until = taking.stream_sks, taking.until
            refusal.basis = None if _may_pass(error) else self._basis(refusal)
            return self._refuse(transfer, refusal)

    def _take(self, transfer: Transfer, taking: Taking) -> Verdict:
        outcome: LoadSummary | NothingToReadError
        try:
            outcome = taking.land()
        except NothingToReadError as error:
            is_all_of_it = len(transfer.files) == len(transfer.dates)
            if transfer.must_hold_data and is_all_of_it and _skipped_tables(error):
                raise
            outcome = error
        memory, taken = self._context.memory, taking.as_taken(outcome)
        memory.seen |= taken
        has_landed = isinstance(outcome, LoadSummary) and outcome.landed
        if not (has_landed or self._context.options.dry_run):
            memory.write(self._connection, taken.values())
        skipped = [self._context.shorten(f"{place}: {why}") for place, why in outcome.skipped]
        if isinstance(outcome, NothingToReadError):
            return Verdict(transfer, Result.NO_DATA, skipped=skipped)
        warnings = [*_dated_by_clock(transfer, outcome), *outcome.warnings]
        return Verdict(
            transfer,
            Result.LANDED if has_landed else Result.KNOWN,
            [(show_time(each.as_of), each.row_qty) for each in outcome.landed],
            skipped,
            [self._in_our_words(each) for each in warnings],
            outcome.erased_qty,
        )

    def _in_our_words(self, text: str) -> str:
        for theirs, ours in _REMEDIES.items():
            text = text.replace(theirs, ours)
        return self._context.shorten(text)

    def _basis(self, refusal: Refusal) -> str:
        return hash_of(self._settings, self._record.state(refusal))

    def _refuse(self, transfer: Transfer, refusal: Refusal) -> Verdict:
        options = self._context.options
        if not options.dry_run:
            command = commands.accepting(self._context.folder, options, transfer.name)
            self._record.keep(refusal, options.tenant, command if refusal.can_be_accepted else None)
        return Verdict(transfer, Result.REFUSED, refusal=refusal)

    def end(self, refusal: Refusal, ending: str) -> None:
        if not self._context.options.dry_run:
            self._record.end(refusal, ending)


def _reason(transfer: Transfer, error: Exception) -> str:
    if isinstance(error, NothingToReadError):
        place, why = _skipped_tables(error)[0]
        return (
            f"{transfer.name}: it holds nothing that the warehouse reads. {place}: {why} "
            "An export in the sender's own columns needs a --mapping that reads it."
        )
    if isinstance(error, TrialhouseError):
        return str(error)
    return f"{transfer.name}: it could not be loaded. {type(error).__name__}: {str(error).strip()}"


def _skipped_tables(error: NothingToReadError) -> list[tuple[str, str]]:
    """What looks like data, and is not left out on purpose as ADaM or for having no rows."""
    return [
        (place, why)
        for place, why in error.skipped
        if PurePosixPath(place.partition(" [")[0].lower()).suffix in DATASET_SUFFIXES
        and not any(words in why for words in ("ADaM", "has no rows"))
    ]


def _may_pass(error: BaseException | None) -> bool:
    """Whether the cause may be gone by tomorrow, with no change to the files or the settings."""
    if not isinstance(error, TrialhouseError) or "more than a day ahead" in str(error):
        return True
    while error := error.__cause__ or error.__context__:
        if isinstance(error, psycopg.OperationalError) or getattr(error, "errno", None):
            return True
    return False


def _dated_by_clock(transfer: Transfer, summary: LoadSummary) -> list[str]:
    by_clock = {each.as_of for each in summary.deliveries if each.time_origin == FIRST_SEEN}
    times = [each.as_of for each in summary.landed if each.as_of in by_clock]
    return [
        f"{transfer.title}: neither its name nor its content gives a date, so it is as of its "
        f"modification time, {show_time(max(times))}. A date in the name is safer."
        for _ in times[:1]
    ]
