"""Writes the files that a user asked for, so that a full disk spoils none that was there."""

import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from trialhouse.errors import TrialhouseError


@contextmanager
def writing_to(output: Path) -> Iterator[None]:
    """Names `output` in a failure. The system's own error names no file, or a hidden one."""
    try:
        yield
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise TrialhouseError(
            f"Cannot write {output}: {cause}. Put that right, or give --output another place."
        ) from error


def write_whole(files: Mapping[Path, bytes]) -> None:
    """Each is written beside its place, and moves there once all are on disk."""
    with ExitStack() as cleanup:
        drafts = {}
        for path, content in files.items():
            with writing_to(path):
                if path.exists() and not path.is_file():  # Such as /dev/stdout.
                    path.write_bytes(content)
                    continue
                drafts[path] = path.resolve().with_name(f".unfinished-{secrets.token_hex(8)}")
                with drafts[path].open("xb") as draft:
                    cleanup.callback(drafts[path].unlink, missing_ok=True)
                    _copy_permissions(path, drafts[path])
                    draft.write(content)
                    draft.flush()
                    os.fsync(draft.fileno())
        for path, whole in drafts.items():
            with writing_to(path):
                whole.replace(path.resolve())


def _copy_permissions(old: Path, new: Path) -> None:
    """A page that was closed to others stays so."""
    if old.exists():
        status = old.stat()
        with suppress(PermissionError):
            shutil.copymode(old, new)
            os.chown(new, -1, status.st_gid)
            os.chown(new, status.st_uid, -1)
