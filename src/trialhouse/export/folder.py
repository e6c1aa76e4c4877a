"""The folder of an export, which holds one whole export or none."""

import fcntl
import os
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from trialhouse.catalogue.names import column_names
from trialhouse.catalogue.output_files import writing_to
from trialhouse.errors import TrialhouseError
from trialhouse.readers.manifest import MANIFEST, read_manifest

_UNFINISHED = ".unfinished-export"
_DEVICES = [
    "con",
    "prn",
    "aux",
    "nul",
    *(f"{port}{n}" for port in ("com", "lpt") for n in range(10)),
]
"""Windows opens no file of these names."""


def file_stem(name: str, taken: Collection[str]) -> str:
    """Letters, digits and `_` only, and unlike any that is taken."""
    return column_names([name], [*taken, *_DEVICES, Path(MANIFEST).stem])[0]


def earlier_files(output: Path, *, replace: bool) -> list[Path]:
    """The export that is to be replaced, manifest first. Refuses a folder with anything else."""
    if not os.path.lexists(output):
        return []
    if not output.is_dir():
        raise TrialhouseError(f"{output} is no folder. Give --output a new or an empty one.")
    held = {each.name for each in output.iterdir()} - {_UNFINISHED}
    listed = []
    if (output / MANIFEST).is_file():
        with (output / MANIFEST).open("rb") as stream:
            listed = [each.file_name for each in read_manifest(str(output / MANIFEST), stream)]
    if others := sorted(held - {*listed, *[MANIFEST] * bool(listed)}):
        raise TrialhouseError(
            f"{output} holds {others[0]}, which is no part of an export. Give --output a new or "
            "an empty folder."
        )
    if held and not replace:
        raise TrialhouseError(f"{output} holds an export. Add --replace, or name another folder.")
    return [output / name for name in _manifest_first(held)]


@contextmanager
def building(output: Path, *, replace: bool) -> Iterator[Path]:
    """A hidden folder to write in. Its files become `output` if the block succeeds.

    A new folder appears in one step. One that exists may be a mount point or have permissions of
    its own, so it stays, and gets its manifest last.
    """
    exists = output.is_dir()
    hidden = output / _UNFINISHED if exists else output.with_name(f".{output.name}{_UNFINISHED}")
    with writing_to(output), _held(hidden, output):
        try:
            for left_over in hidden.iterdir():
                left_over.unlink()
            yield hidden
            for earlier in earlier_files(output, replace=replace):
                earlier.unlink()
            if exists:
                for name in reversed(_manifest_first(os.listdir(hidden))):  # noqa: PTH208
                    (hidden / name).rename(output / name)
            else:
                hidden.rename(output)
        finally:
            shutil.rmtree(hidden, ignore_errors=True)


@contextmanager
def _held(folder: Path, output: Path) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(folder, os.O_RDONLY | os.O_NOFOLLOW)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise TrialhouseError(f"Another export is writing to {output}.") from None
        yield
    finally:
        os.close(descriptor)


def _manifest_first(names: Collection[str]) -> list[str]:
    return sorted(names, key=lambda name: name != MANIFEST)
