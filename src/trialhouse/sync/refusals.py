"""The record of the transfers that were refused, and of what became of each refusal."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from trialhouse.errors import TrialhouseError
from trialhouse.landing.erased import count_erased_keys, erased_among
from trialhouse.landing.mentions import Mentions, parts_of_name
from trialhouse.landing.writing import user_name
from trialhouse.postgres.connection import Connection, value_of

_NOW = "statement_timestamp() at time zone 'UTC'"
_OPEN = "tenant_sk = %(tenant_sk)s and ended_ts is null"
_THIS_ONE = f"{_OPEN} and folder_nm = %(folder)s and name_hash = %(name_hash)s"

_STANDING = f"""
select file_nm, name_hash, transfer_hash, reason_txt, command_txt is not null, basis_hash,
    stream_sks, until_ts
from $ledger.sync_refusal where {_OPEN} and folder_nm = %(folder)s
"""
_DISMISSED = """
select transfer_hash from $ledger.sync_refusal
where tenant_sk = %(tenant_sk)s and ending_cd = 'dismissed'
"""
_ADOPT = f"""
update $ledger.sync_refusal set folder_nm = %(folder)s where {_OPEN} and folder_nm = any(%(others)s)
"""
_RENEW = f"""
update $ledger.sync_refusal set
    reason_txt = %(reason)s, command_txt = %(command)s, basis_hash = %(basis)s,
    stream_sks = %(stream_sks)s, until_ts = %(until)s
where {_THIS_ONE} and transfer_hash = %(transfer_hash)s
"""
_ADD = f"""
insert into $ledger.sync_refusal (
    tenant_sk, folder_nm, file_nm, name_hash, transfer_hash, reason_txt, command_txt, basis_hash,
    stream_sks, until_ts, refused_ts
)
values (
    %(tenant_sk)s, %(folder)s, %(name)s, %(name_hash)s, %(transfer_hash)s, %(reason)s, %(command)s,
    %(basis)s, %(stream_sks)s, %(until)s, {_NOW}
)
"""
_END = f"""
update $ledger.sync_refusal set
    ended_ts = {_NOW}, ending_cd = %(ending)s, ended_by_nm = coalesce(%(user)s, session_user),
    dismissal_txt = %(dismissal)s
where {_THIS_ONE} and transfer_hash = %(transfer_hash)s
"""
_LATEST = """
select max(greatest(load_info_sk, withdrawn_num)) from $landing.delivery
where tenant_sk = %(tenant_sk)s and stream_sk = any(cast(%(stream_sks)s as bigint[]))
    and first_ts <= %(until)s
"""
_STUDIES = """
select distinct study_id from $landing.delivery
where tenant_sk = %(tenant_sk)s and source_cd in ('sdtm', 'feed') and study_id is not null
"""


@dataclass
class Refusal:
    name: str
    name_hash: str
    transfer_hash: str
    reason: str
    can_be_accepted: bool = False
    basis: str | None = None
    """A hash of all that it rests on. While that stays, the transfer is not read again."""
    stream_sks: list[int] = field(default_factory=list)
    until: datetime = datetime.max

    @property
    def identity(self) -> tuple[str, str]:
        return self.name_hash, self.transfer_hash


class Record:
    """The refusals of one tenant's folder."""

    def __init__(self, connection: Connection, tenant_sk: int, folder: str) -> None:
        self._connection = connection
        self._tenant_sk = tenant_sk
        self._values = {"tenant_sk": tenant_sk, "folder": folder, "user": user_name()}

    def standing(self, folder: str | None = None) -> list[Refusal]:
        values = self._values | ({"folder": folder} if folder else {})
        return [Refusal(*row) for row in self._connection.execute(_STANDING, values)]

    def dismissed(self) -> set[str]:
        return {each for (each,) in self._connection.execute(_DISMISSED, self._values)}

    def adopt(self, folders: Sequence[str]) -> None:
        """Take over the refusals of the folders that this one was before."""
        self._connection.execute(_ADOPT, self._values | {"others": folders})

    def state(self, refusal: Refusal) -> str:
        """Changes with an erasure, and when an earlier delivery of its streams comes or goes."""
        values = self._values | vars(refusal)
        latest = value_of(self._connection, _LATEST, values) if refusal.stream_sks else None
        return f"{count_erased_keys(self._connection, self._tenant_sk)}:{latest}"

    def keep(self, refusal: Refusal, tenant: str, command: str | None) -> None:
        texts = {"name": refusal.name, "reason": refusal.reason, "command": command}
        with self._connection.transaction():
            # An erasure holds the lock too, so it either finds this row or is known here.
            self._connection.execute("select $ledger.lock()")
            self._connection.execute("select $ledger.register_tenant(%s)", [tenant])
            stored = {name: text and self._storable(text) for name, text in texts.items()}
            values = self._values | vars(refusal) | stored
            if not self._connection.execute(_RENEW, values).rowcount:
                self._connection.execute(_ADD, values)

    def end(self, refusal: Refusal, ending: str, dismissal: str | None = None) -> None:
        texts = {"ending": ending, "dismissal": dismissal and self._storable(dismissal)}
        self._connection.execute(_END, self._values | vars(refusal) | texts)

    def dismiss(self, names: dict[str, str], reason: str) -> None:
        """All of them or none. `names` has each transfer's name by its hash."""
        standing = self.standing()
        for name_hash, name in names.items():
            if not any(each.name_hash == name_hash or each.name == name for each in standing):
                others = ", ".join(sorted(each.name for each in standing)) or "none"
                raise TrialhouseError(
                    f"No refusal of {name} stands in {self._values['folder']}. "
                    f"Those that do: {others}. Nothing was dismissed."
                )
        with self._connection.transaction():
            for each in standing:
                if each.name_hash in names or each.name in names.values():
                    self.end(each, "dismissed", reason)

    def _storable(self, text: str) -> str:
        """Without the ids of erased people, which the files and their names may still hold."""
        text = text.replace("\0", "\ufffd").encode(errors="replace").decode()
        if not count_erased_keys(self._connection, self._tenant_sk):
            return text
        studies = [each for (each,) in self._connection.execute(_STUDIES, self._values)]
        ids = erased_among(self._connection, self._tenant_sk, studies, parts_of_name(text))
        return Mentions((None, name) for name in ids).without_ids(text) if ids else text
