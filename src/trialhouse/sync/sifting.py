"""Judges a transfer's deliveries by all earlier ones, also those loaded by hand or withdrawn.

`load` takes a withdrawn delivery again, and the same rows under any new time. Nobody asks a
schedule for that, so here they stay out.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, time

from trialhouse.errors import TrialhouseError
from trialhouse.landing.deliveries import MODIFICATION_TIME, Delivery, LoadSummary
from trialhouse.landing.options import latest_believable, show_time
from trialhouse.postgres.connection import Connection
from trialhouse.readers.name_dates import NamedDate
from trialhouse.sync.grouping import Dating

FIRST_SEEN = "modification time when first seen"
_CHANGES_IN_A_REFUSAL = 5

_STREAMS = """
select distinct $staging.stream_key(cast(%s as integer), source_cd, dataset_nm, study_id)
from pg_temp.planned
"""
# A delivery whose rows were lost is withdrawn so that it can land again: see `accept_loss`.
_EARLIER = """
select
    source_cd, dataset_nm, study_id,
    load_info_sk, kind_cd = 'change', as_of_ts, content_hash, file_sha256, file_nm, row_qty,
    replace(status_cd, 'in force', ''), source_hashes
from $landing.delivery_status
left join (
    select tenant_sk, load_info_sk, array_agg(file_sha256) as source_hashes
    from $landing.delivery_source where tenant_sk = %(tenant_sk)s
    group by tenant_sk, load_info_sk
) as mapped using (tenant_sk, load_info_sk)
where tenant_sk = %(tenant_sk)s and stream_sk = any(cast(%(stream_sks)s as bigint[]))
    and lost_ind is null
order by as_of_ts, load_info_sk
"""


class ChangedError(TrialhouseError):
    """Other content under a date that has been taken."""


@dataclass(frozen=True)
class Earlier:
    number: int
    is_change: bool
    as_of: datetime
    content_hash: str
    sha256: str
    file_name: str
    row_qty: int
    ended: str = ""
    """`withdrawn` or `replaced`."""
    source_hashes: list[str] | None = None
    """Of the files from which a mapping made it."""

    def is_same_as(self, delivery: Delivery) -> bool:
        """Whether it has the same rows or is of the same files, however those are read today."""
        made = delivery.part.derivation
        if made and made.files and set(made.files.values()) == set(self.source_hashes or ()):
            return True
        return self.content_hash == delivery.content_hash or self.sha256 == delivery.sha256

    @classmethod
    def rehearsed(cls, each: Delivery) -> "Earlier":
        """One that a dry run would have landed."""
        content = each.content_hash, each.sha256, each.file_name, each.row_qty
        return cls(0, each.is_change, each.as_of, *content)


StreamName = tuple[str, str, str | None]
Streams = dict[StreamName, list[Earlier]]


def stream_of(delivery: Delivery) -> StreamName:
    return delivery.dataset.source, delivery.dataset.name, delivery.study_id


def planned_streams(connection: Connection, tenant_sk: int) -> list[int]:
    return [key for (key,) in connection.execute(_STREAMS, [tenant_sk])]


def read_earlier(connection: Connection, tenant_sk: int, stream_sks: Sequence[int]) -> Streams:
    streams: Streams = defaultdict(list)
    values = {"tenant_sk": tenant_sk, "stream_sks": stream_sks}
    for source, dataset, study, *fields in connection.execute(_EARLIER, values):
        streams[source, dataset, study].append(Earlier(*fields))
    return streams


def doubt_of(date: NamedDate | None) -> str:
    """Why this date cannot be an as-of time."""
    if date and date.time and date.time > latest_believable():
        return f"the date {date.text} in its name is more than a day ahead. Correct the name."
    return date.doubt if date else ""


@dataclass
class Sifter:
    """Marks the deliveries of one load that are not to be taken again, and notes the changed."""

    dating: Dating
    was_overwritten: bool
    changes: list[str] = field(default_factory=list)
    _left_out: list[str] = field(default_factory=list)
    _misdated: list[str] = field(default_factory=list)

    def judge(
        self, delivery: Delivery, name: str, date: NamedDate | None, stream: Sequence[Earlier]
    ) -> None:
        """`name` is its file's within the drop folder, and `date` the one that names give it."""
        earlier = [each for each in stream if each.is_change == delivery.is_change]
        same = [each for each in earlier if each.is_same_as(delivery)]
        twins = [each for each in earlier if self._has_same_date(each, delivery, date)]
        copies = [each for each in same if each in twins]
        if not copies:
            copies = (
                self._untraceable(same) if date else self._undated(delivery, name, same, earlier)
            )
        if copies:
            delivery.is_repeat = True
            standing = [each for each in copies if not each.ended]
            in_force = [each for each in earlier if not each.ended]
            self._explain(delivery, date, (standing or copies)[-1], in_force)
        elif twins:
            before = ([each for each in twins if not each.ended] or twins)[-1]
            source = f"delivery {before.number}" if before.number else before.file_name
            self.changes.append(
                f"{delivery.stream_name} has {_rows(delivery.row_qty)}, and differs from the "
                f"{_rows(before.row_qty)} of {source}{f' ({before.ended})' if before.ended else ''}"
            )

    def _has_same_date(self, earlier: Earlier, delivery: Delivery, date: NamedDate | None) -> bool:
        if delivery.is_change:
            names = earlier.file_name, delivery.file_name
            if len({each.rpartition("/")[2] for each in names}) > 1:
                return earlier.content_hash == delivery.content_hash and bool(earlier.ended)
        elif earlier.as_of == delivery.as_of and not doubt_of(date):
            return True
        return bool(
            date and (other := self.dating(earlier.file_name)) and other.label == date.label
        )

    def _untraceable(self, same: list[Earlier]) -> list[Earlier]:
        """Undone deliveries that had a file's own time and no date, and so may be this transfer."""
        if not all(each.ended for each in same):
            return []
        return [
            each
            for each in same
            if each.is_change or (each.as_of.time() != time() and not self.dating(each.file_name))
        ]

    def _undated(
        self, delivery: Delivery, name: str, same: list[Earlier], earlier: list[Earlier]
    ) -> list[Earlier]:
        """A modification time proves nothing, unless one file has gone back to earlier rows."""
        if delivery.is_change or all(each.ended for each in same):
            return same
        if delivery.time_origin != FIRST_SEEN and delivery.part.time_origin != MODIFICATION_TIME:
            return [each for each in same if each.sha256 == delivery.sha256]
        newest = [each for each in earlier if not each.ended][-1]
        is_successor = newest.file_name.endswith(name) and newest.as_of < delivery.as_of
        return [] if self.was_overwritten and is_successor and newest not in same else same

    def _explain(
        self, delivery: Delivery, date: NamedDate | None, copy: Earlier, in_force: list[Earlier]
    ) -> None:
        landed = f"{delivery.part.place}: these rows landed as delivery {copy.number}"
        then = f"{landed}, as of {show_time(copy.as_of)}"
        if copy.ended:
            self._left_out.append(f"{landed}, which was {copy.ended}. They are not taken again.")
        elif delivery.is_change:
            return
        elif not date and in_force[-1].content_hash != copy.content_hash:
            self._left_out.append(
                f"{then}, and others have followed. They are not taken again. If they are the "
                "latest after all, put their date in the name."
            )
        elif date and date.time and date.time.date() != copy.as_of.date():
            self._misdated.append(
                f"{then} and not of the date in its name. To mend that, withdraw the delivery and "
                f"`load` the file with --as-of {show_time(date.time)}."
            )

    def warn(self, summary: LoadSummary) -> None:
        summary.warn_once(self._left_out)
        summary.warn_once(self._misdated)

    def refusal(self, name: str) -> ChangedError:
        shown, more = self.changes[:_CHANGES_IN_A_REFUSAL], self.changes[_CHANGES_IN_A_REFUSAL:]
        listed = "; ".join([*shown, *[f"and {len(more):,} more"] * bool(more)])
        return ChangedError(f"{name}: its content has changed under the same date. {listed}.")


def _rows(qty: int) -> str:
    return f"{qty:,} row{'s' * (qty != 1)}"
