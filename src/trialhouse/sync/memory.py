"""What the database remembers of a tenant's files: which content lay where, and was it taken.

It holds hashes of names and no names, so that an erasure has nothing to find in it.
"""

import json
import os
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import astuple, dataclass, replace
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path

from trialhouse.landing.options import in_utc
from trialhouse.postgres.connection import Connection
from trialhouse.readers.inputs import printable_name
from trialhouse.sync.scanning import File

_COLUMNS = """
    folder_nm, path_hash, file_sha256, stamp_txt, modified_ts, overwrote_ind, dataset_txt,
    taken_hash, study_id, settings_hash
"""
_READ = f"select {_COLUMNS} from $ledger.sync_file where tenant_sk = %s"
_WRITE = f"""
insert into $ledger.sync_file (tenant_sk, {_COLUMNS})
select %s, * from unnest(
    %s::text[], %s::text[], %s::text[], %s::text[], %s::timestamp[], %s::integer[], %s::text[],
    %s::text[], %s::text[], %s::text[]
)
on conflict (tenant_sk, folder_nm, path_hash, file_sha256) do update set
    stamp_txt = excluded.stamp_txt, modified_ts = excluded.modified_ts,
    overwrote_ind = excluded.overwrote_ind, dataset_txt = excluded.dataset_txt,
    taken_hash = excluded.taken_hash, study_id = excluded.study_id,
    settings_hash = excluded.settings_hash
"""


def hash_of(*values: object) -> str:
    return sha256(json.dumps(values).encode()).hexdigest()[:32]


@dataclass(frozen=True)
class Sighting:
    """One content at one path. `ledger.sync_file` describes the fields."""

    folder: str
    path_hash: str
    sha256: str
    stamp: str | None
    modified: datetime
    overwrote_ind: int = 0
    dataset_txt: str = ""
    taken_hash: str | None = None
    study: str | None = None
    settings: str | None = None

    @property
    def datasets(self) -> set[str]:
        return set(self.dataset_txt.split())


class Memory:
    """`settings` is a hash of all that decides how a file is read."""

    def __init__(
        self, connection: Connection, tenant_sk: int, folder: Path, study: str | None, settings: str
    ) -> None:
        self._tenant_sk, self._study, self._settings = tenant_sk, study, settings
        self.folder = printable_name(str(folder))
        self._prefix_length = len(str(folder / "_")) - 1
        self._by_content: dict[str, list[Sighting]] = defaultdict(list)
        self._by_path: dict[str, dict[str, Sighting]] = defaultdict(dict)
        for row in connection.execute(_READ, [tenant_sk]):
            sighting = Sighting(*row)
            self._by_content[sighting.sha256].append(sighting)
            if sighting.stamp:
                self._by_path[sighting.path_hash][sighting.folder] = sighting
        here = [each[self.folder] for each in self._by_path.values() if self.folder in each]
        self._is_new_folder = not here
        self.has_taken_here = any(each.taken_hash for each in here)
        self._unsaved: dict[tuple[str, str], Sighting] = {}
        self.seen: dict[File, Sighting] = {}
        """Of each file whose content is known."""

    def _path_hash(self, file: File) -> str:
        return hash_of(str(file.path)[self._prefix_length :])

    def is_new(self, file: File) -> bool:
        """Whether it has come, been written or been touched since it was last seen."""
        last = self._by_path[self._path_hash(file)].get(self.folder)
        return last is None or last.stamp != file.stamp

    def look_at(self, file: File) -> None:
        """Find out its content, by reading it only if it is new."""
        path_hash = self._path_hash(file)
        last = self._by_path[path_hash].get(self.folder)
        if last and last.stamp == file.stamp:
            self.seen[file] = last
            return
        if not (content := file.digest()):
            return
        if last and last.sha256 == content:
            self._note(file, replace(last, stamp=file.stamp))
            return
        modified = in_utc(min(file.modified_at, datetime.now(UTC)))
        if last:
            self._unsaved[path_hash, last.sha256] = replace(last, stamp=None)
        else:
            copies = self._by_content[content]
            moved = [
                e for e in copies if e.stamp and (e.path_hash == path_hash or not e.taken_hash)
            ]
            modified = min((each.modified for each in moved), default=modified)
        overwrote = (1, last.dataset_txt) if last else ()
        self._note(
            file, Sighting(self.folder, path_hash, content, file.stamp, modified, *overwrote)
        )

    def _note(self, file: File, sighting: Sighting) -> None:
        self.seen[file] = self._unsaved[sighting.path_hash, sighting.sha256] = sighting

    def is_taken(self, file: File, date: str | None) -> bool:
        """Whether this content has been taken: here, or anywhere under this name and date."""
        if not (own := self.seen.get(file)):
            return False
        if own.taken_hash:
            return own.settings in (None, self._settings)
        elsewhere = self._by_path[own.path_hash].values()
        if own.overwrote_ind or (not date and any(e.sha256 != own.sha256 for e in elsewhere)):
            return False
        for copy in self._by_content[own.sha256]:
            is_same = copy.taken_hash == _taken_hash(file, date)
            is_same_study = copy.study == self._study or None in (copy.study, self._study)
            if is_same and is_same_study and copy.settings in (None, self._settings):
                copied = replace(copy, folder=own.folder, path_hash=own.path_hash, stamp=own.stamp)
                self._note(file, copied)
                return True
        return False

    def as_taken(self, file: File, date: str | None, datasets: Iterable[str] | None) -> Sighting:
        """With `datasets` None, nothing was read, which other settings may change."""
        return replace(
            self.seen[file],
            dataset_txt=" ".join(sorted(datasets or ())),
            taken_hash=_taken_hash(file, date),
            study=self._study,
            settings=self._settings if datasets is None else None,
        )

    def predecessors(self) -> list[str]:
        """If this folder is new: those whose files it has most of, or some if they are gone."""
        if not self._is_new_folder:
            return []
        contents = {each.sha256 for each in self.seen.values()}
        others = {(e.folder, e.sha256) for path in self._by_path.values() for e in path.values()}
        sizes = Counter(folder for folder, _ in others)
        shared = Counter(folder for folder, content in others if content in contents)
        return [
            folder
            for folder, qty in shared.items()
            if 2 * qty > sizes[folder] or not os.path.lexists(folder)
        ]

    def save(self, connection: Connection) -> None:
        """Write what `look_at` and `is_taken` have found out."""
        self.write(connection, self._unsaved.values())
        self._unsaved.clear()

    def write(self, connection: Connection, sightings: Iterable[Sighting]) -> None:
        if columns := [list(each) for each in zip(*map(astuple, sightings), strict=True)]:
            connection.execute(_WRITE, [self._tenant_sk, *columns])


def _taken_hash(file: File, date: str | None) -> str:
    return hash_of(file.name.rpartition("/")[2].lower(), date)
