"""Finds the files behind the paths that the user names: files, folders and zip archives."""

import hashlib
import io
import lzma
import os
import re
import shutil
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from trialhouse.errors import InputRefusedError
from trialhouse.readers import limits
from trialhouse.readers.refusals import damaged

ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
ZIP_ERRORS = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error),
    *(EOFError, OSError, ValueError, NotImplementedError),
)
OFFICE_MEMBERS = {"[Content_Types].xml", "META-INF/manifest.xml"}
OFFICE_SUFFIXES = {".xlsx", ".xlsm", ".xlsb", ".docx", ".pptx", ".ods", ".odt"}
CLUTTER_PREFIXES = (".", "~$", "__MACOSX")
EXTENDED_TIMESTAMP = 0x5455


@dataclass
class InputFile:
    """A file on disk or in a zip. A zip's member is readable until `walk` moves on."""

    name: str
    """For messages and the ledger: `transfer.zip/sdtm/dm.xpt`."""
    folder: str
    """Equal for two files exactly when they lie side by side."""
    modified_at: datetime
    size: int
    open: Callable[[], IO[bytes]]
    """Opens a new stream of the bytes, with no copy on disk."""
    _path: Path | None = None
    named_at: datetime | None = None
    """The time in its name, where that is to date it."""
    open_beside: Callable[[str], IO[bytes] | None] = lambda name: None
    """Opens the file of this name in the same folder, if there is one."""
    is_exported: bool = False
    """An export's manifest vouches for it, so its cells need no interpreting."""
    _is_spooled: bool = field(default=False, init=False)

    @property
    def stem(self) -> str:
        return self._plain_name.stem.strip()

    @property
    def suffix(self) -> str:
        return self._plain_name.suffix

    @property
    def _plain_name(self) -> PurePosixPath:
        return PurePosixPath(self.name.lower().removesuffix(".gz"))

    def place_of(self, table: str | None) -> str:
        """For messages: the file, and the sheet or dataset if that has a name of its own."""
        return (
            self.name if table is None or table.lower() == self.stem else f"{self.name} [{table}]"
        )

    def is_taken_to_hold_only(self, dataset: str) -> bool:
        """A large `lb.xpt` that starts with LB is not worth searching for a second dataset."""
        return self.size > limits.MAX_SEARCHED_BYTES and self.stem == dataset.lower()

    @property
    def path(self) -> Path:
        """A real file. A zip's member is copied out, under a random name, on first use."""
        if self._path is None:
            descriptor, spool = tempfile.mkstemp(prefix="trialhouse-")
            self._path, self._is_spooled = Path(spool), True
            with os.fdopen(descriptor, "wb") as copy, self.open() as stream:
                shutil.copyfileobj(stream, copy)
        return self._path

    def head(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def sha256(self) -> str:
        digest = hashlib.sha256()
        with self.open() as stream:
            while block := stream.read(2**16):
                digest.update(block)
        return digest.hexdigest()

    def close(self) -> None:
        if self._is_spooled and self._path is not None:
            self._path.unlink(missing_ok=True)
            self._path, self._is_spooled = None, False


def walk(paths: Iterable[str | os.PathLike[str]]) -> Iterator[InputFile]:
    """Yield each file once: the paths in the order given, a folder's or a zip's files by name."""
    seen: set[Path] = set()
    for path in map(Path, paths):
        if not os.path.lexists(path):
            raise InputRefusedError(str(path), "there is no such file or folder. Check the path.")
        if path.is_fifo() or path.is_char_device():
            raise InputRefusedError(str(path), "this is a pipe or a device. Save it as a file.")
        for file in _files_under(path, seen):
            yield from _unpacked(file, _Budget(limits.expansion_limit(file.size)), depth=0)


def _files_under(path: Path, seen: set[Path]) -> Iterator[InputFile]:
    try:
        status = path.stat()
        children = sorted(path.iterdir()) if path.is_dir() else []
        # A link to a file counts under its own name, which may say what dataset it is.
        identity = path.resolve() if path.is_dir() else path.parent.resolve() / path.name
    except OSError as error:
        raise _unreadable(path, error) from error
    if identity in seen:
        return
    seen.add(identity)
    if path.is_file():
        yield InputFile(
            name=printable_name(str(path)),
            folder=printable_name(str(identity.parent)),
            modified_at=datetime.fromtimestamp(status.st_mtime, UTC),
            size=status.st_size,
            open=partial(_open_on_disk, path),
            _path=path,
            open_beside=partial(_open_beside, path),
        )
    for child in children:
        if not child.name.startswith(CLUTTER_PREFIXES):
            yield from _files_under(child, seen)


def _open_on_disk(path: Path) -> IO[bytes]:
    try:
        return path.open("rb")
    except OSError as error:
        raise _unreadable(path, error) from error


def _open_beside(path: Path, name: str) -> IO[bytes] | None:
    other = path.with_name(name)
    return other.open("rb") if other.is_file() and os.access(other, os.R_OK) else None


def _unreadable(path: Path, error: OSError) -> InputRefusedError:
    problem = f"it cannot be read ({error.strerror}). Check its permissions, or where it links to."
    return InputRefusedError(printable_name(str(path)), problem)


def printable_name(name: str) -> str:
    """A name can hold any bytes, and is printed and stored."""
    return "".join(letter if letter.isprintable() else "\ufffd" for letter in name)


@dataclass
class _Budget:
    """What a zip, together with the zips inside it, may still expand to."""

    size: int
    members: int = field(default_factory=lambda: limits.MAX_ZIP_MEMBERS)

    def spend(self, name: str, members: list[zipfile.ZipInfo]) -> None:
        # zipfile never returns more than a member's declared size, so the sizes can be trusted.
        self.size -= sum(member.file_size for member in members)
        self.members -= len(members)
        if self.members < 0:
            problem = f"the zip holds more than the limit of {limits.MAX_ZIP_MEMBERS:,} files."
            raise InputRefusedError(name, f"{problem} Split it.")
        if self.size < 0:
            raise InputRefusedError(
                name,
                f"the zip expands past the limit ({limits.MAX_EXPANSION_RATIO} times its size, "
                f"{limits.MAX_EXPANDED_BYTES // 2**30} GB at most). "
                "If you trust it, unpack it and load the folder.",
            )


def _unpacked(file: InputFile, budget: _Budget, depth: int) -> Iterator[InputFile]:
    with closing(file):
        is_zip = file.suffix == ".zip" or file.head(4) in ZIP_SIGNATURES
        if not is_zip or file.suffix in OFFICE_SUFFIXES:
            yield file
            return
        with open_zip(file) as archive:
            if OFFICE_MEMBERS.intersection(archive.namelist()):
                yield file
                return
            if depth >= limits.MAX_ZIP_DEPTH:
                problem = f"zips are nested more than {limits.MAX_ZIP_DEPTH} deep. Unpack them."
                raise InputRefusedError(file.name, problem)
            budget.spend(file.name, archive.infolist())
            for member in _members(file, archive):
                yield from _unpacked(member, budget, depth + 1)


def open_zip(file: InputFile) -> zipfile.ZipFile:
    path = file.path
    try:
        return zipfile.ZipFile(path)
    except ZIP_ERRORS as error:
        raise damaged(file.name, "its zip directory cannot be read") from error


def _members(file: InputFile, archive: zipfile.ZipFile) -> Iterator[InputFile]:
    for member in sorted(archive.infolist(), key=lambda member: member.filename):
        inner_name = printable_name(member.filename.replace("\\", "/"))
        parts = [part for part in inner_name.split("/") if part not in ("", ".", "..")]
        is_clutter = any(part.startswith(CLUTTER_PREFIXES) for part in parts)
        if not parts or is_clutter or inner_name.endswith("/"):
            continue
        name = "/".join([file.name, *parts])
        yield InputFile(
            name=name,
            folder="/".join([file.folder, PurePosixPath(file.name).name, *parts[:-1]]),
            modified_at=_member_time(member) or file.modified_at,
            size=member.file_size,
            open=partial(_open_member, name, archive, member),
            open_beside=partial(_open_member_beside, name, archive, member),
        )


def _open_member_beside(
    own_name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str
) -> IO[bytes] | None:
    try:
        other = archive.getinfo(re.sub(r"[^/\\]+$", name, member.filename))
    except KeyError:
        return None
    return _open_member(f"{own_name.rpartition('/')[0]}/{name}", archive, other)


def _member_time(member: zipfile.ZipInfo) -> datetime | None:
    """The UTC time that Unix zip tools add, else the zip's own zoneless time, read as UTC."""
    extra = member.extra
    while len(extra) >= 9:
        kind, size, flags, seconds = struct.unpack_from("<HHBI", extra)
        if kind == EXTENDED_TIMESTAMP and flags & 1:
            return datetime.fromtimestamp(seconds, UTC)
        extra = extra[4 + size :]
    if member.date_time[:3] == (1980, 1, 1):  # What a tool writes when it keeps no times.
        return None
    try:
        return datetime(*member.date_time, tzinfo=UTC)
    except ValueError:
        return None


def _open_member(name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.flag_bits & 1:
        raise InputRefusedError(name, "the zip needs a password. Unpack it and load the folder.")
    try:
        return io.BufferedReader(_MemberStream(name, archive.open(member)))
    except NotImplementedError as error:
        problem = "the zip's compression method is not supported. Unpack it and load the folder."
        raise InputRefusedError(name, problem) from error
    except ZIP_ERRORS as error:
        raise damaged(name, "it cannot be unpacked") from error


class _MemberStream(io.RawIOBase):
    """Turns a fault in the middle of a member into a refusal, whichever reader meets it."""

    def __init__(self, name: str, stream: IO[bytes]) -> None:
        self._name, self._stream = name, stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            block = self._stream.read(len(buffer))
        except ZIP_ERRORS as error:
            raise damaged(self._name, "it cannot be unpacked") from error
        buffer[: len(block)] = block
        return len(block)

    def close(self) -> None:
        self._stream.close()
        super().close()
