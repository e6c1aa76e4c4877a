"""Lists the files of a drop folder, and tells which of them are still being written."""

import errno
import hashlib
import os
import re
import stat
import time
import zipfile
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from trialhouse.catalogue.recognition import is_never_data
from trialhouse.readers.detect import DATA_SUFFIXES
from trialhouse.readers.inputs import CLUTTER_PREFIXES, printable_name

ABANDONED_AFTER = 24 * 3600
"""Seconds after which a file under a temporary name no longer holds up its transfer."""
ZIP_WRITTEN_WITHIN = 3600

_NEVER = datetime.min.replace(tzinfo=UTC)
_CLUTTER = re.compile(
    r"thumbs\.db|desktop\.ini|lost\+found|system volume information|\$recycle\.bin|@eadir"
    r"|#recycle|#snapshot|readme(\.txt)?|.*(~|\.(bak|orig|lnk|lock|swp))",
    re.IGNORECASE | re.DOTALL,
)
# What browsers and SFTP clients add to a name while they write, and what rsync does.
_TEMPORARY = re.compile(
    r"\.?(.*)\.(?:part|partial|filepart|crdownload|download|uploading|inprogress|te?mp)"
    r"|\.(.+)\.[a-z0-9]{6}",
    re.IGNORECASE | re.DOTALL,
)
_WORTH_WAITING_FOR = (*DATA_SUFFIXES, ".zip", ".gz")


@dataclass(eq=False)
class File:
    """A file of the folder, or a subfolder that cannot be listed."""

    path: Path
    name: str
    """Its path within the folder. For a file under a temporary name, the path that it will have."""
    stamp: str = ""
    """Its size and times, which any write changes."""
    modified_at: datetime = _NEVER
    changed_at: float = 0
    problem: str = ""
    """Why it cannot be read."""
    is_unfinished: bool = False

    @property
    def is_ready(self) -> bool:
        return not (self.problem or self.is_unfinished)

    def has_changed(self) -> bool:
        try:
            return _stamp(self.path.stat()) != self.stamp
        except OSError:
            return True

    def digest(self) -> str | None:
        """Its SHA-256. None if it proves not to be ready."""
        try:
            with self.path.open("rb") as stream:
                digest = hashlib.file_digest(stream, "sha256").hexdigest()
                stream.seek(0)
                is_young = time.time() - self.modified_at.timestamp() < ZIP_WRITTEN_WITHIN
                is_zip = self.name.lower().endswith((".zip", ".xlsx"))
                # A zip's directory is written last.
                is_open = is_young and is_zip and b"PK".startswith(stream.read(2))
                self.is_unfinished = is_open and not zipfile.is_zipfile(stream)
        except FileNotFoundError:
            self.is_unfinished = True
            return None
        except OSError as error:
            self.problem = _unreadable(self.name, error)
            return None
        if self.has_changed():
            self.is_unfinished = True
            return None
        return digest


def scan_settled(folder: Path, seconds: float, is_new: Callable[[File], bool]) -> list[File]:
    """If something new was written within `seconds`, looks again after that long."""
    files = scan(folder)
    latest = max((each.changed_at for each in files if each.is_ready and is_new(each)), default=0)
    if (pause := min(latest + seconds - time.time(), seconds)) <= 0:
        return files
    time.sleep(pause)
    before = {each.path: each.stamp for each in files}
    files = scan(folder)
    for each in files:
        each.is_unfinished |= before.get(each.path) != each.stamp
    return files


def scan(folder: Path) -> list[File]:
    """Each folder is listed once: under its own name if it can be, else under a link's."""
    files: list[File] = []
    seen, waiting = set(folder.parents), deque([(folder, "")])
    while waiting:
        path, prefix = waiting.popleft()
        if (identity := path.resolve()) in seen:
            continue
        seen.add(identity)
        try:
            with os.scandir(path) as listing:
                entries = sorted(listing, key=lambda each: each.name)
        except OSError as error:
            if not prefix:
                raise
            files.append(File(path, prefix, problem=_unreadable(prefix, error)))
            continue
        for entry, name, status in _examined(entries, prefix, files):
            if not stat.S_ISDIR(status.st_mode):
                files += _file(entry, prefix, name, status)
            elif name == entry.name:
                add = waiting.append if entry.is_symlink() else waiting.appendleft
                add((Path(entry.path), f"{prefix}{printable_name(name)}/"))
    return sorted(files, key=lambda each: each.name)


def _examined(
    entries: list[os.DirEntry[str]], prefix: str, unreadable: list[File]
) -> Iterator[tuple[os.DirEntry[str], str, os.stat_result]]:
    """The entries that may hold data, each with the name that it has or will have."""
    names = {each.name for each in entries}
    for entry in entries:
        name = entry.name
        if temporary := _TEMPORARY.fullmatch(name):
            name = temporary[1] or temporary[2] or ""
            if name in names or not name.lower().endswith(_WORTH_WAITING_FOR):
                continue
        if name.startswith(CLUTTER_PREFIXES) or _CLUTTER.fullmatch(name):
            continue
        try:
            if not is_never_data(name) or entry.is_dir():
                yield entry, name, entry.stat()
        except OSError as error:
            is_gone = error.errno == errno.ENOENT and not entry.is_symlink()
            if not is_gone and error.errno != errno.ELOOP and not is_never_data(name):
                shown = prefix + printable_name(name)
                unreadable.append(File(Path(entry.path), shown, problem=_unreadable(shown, error)))


def _file(entry: os.DirEntry[str], prefix: str, name: str, status: os.stat_result) -> list[File]:
    is_temporary = name != entry.name
    is_abandoned = is_temporary and time.time() - status.st_mtime > ABANDONED_AFTER
    if is_abandoned or not stat.S_ISREG(status.st_mode):
        return []
    file = File(Path(entry.path), prefix + printable_name(name), _stamp(status))
    file.modified_at = datetime.fromtimestamp(status.st_mtime, UTC)
    file.changed_at, file.is_unfinished = max(status.st_mtime, status.st_ctime), is_temporary
    return [file]


def _stamp(status: os.stat_result) -> str:
    """With the time of the inode's last change, since `cp -p` can keep the other two."""
    return f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"


def _unreadable(name: str, error: OSError) -> str:
    remedy = "Check its permissions, or where it links to."
    return f"{name.rstrip('/')}: it cannot be read ({error.strerror}). {remedy}"
