"""The account that runs the server. PostgreSQL refuses to run as root."""

import os
import pwd
from pathlib import Path
from typing import Any

from trialhouse.errors import TrialhouseError


def server_account() -> tuple[int, int]:
    """The user and group ids of the caller, or for root those of `postgres`, else `nobody`."""
    if os.geteuid() != 0:
        return os.geteuid(), os.getegid()
    for name in ("postgres", "nobody"):
        try:
            entry = pwd.getpwnam(name)
        except KeyError:
            continue
        return entry.pw_uid, entry.pw_gid
    raise TrialhouseError(
        "PostgreSQL does not run as root, and there is no `postgres` account to run it. "
        "Create one (useradd --system postgres), or use an ordinary account."
    )


def run_as_server_account() -> dict[str, Any]:
    """Arguments for `subprocess`."""
    if os.geteuid() != 0:
        return {"cwd": "/"}
    user, group = server_account()
    return {"cwd": "/", "user": user, "group": group, "extra_groups": []}


def hand_over(path: Path) -> None:
    """Make the server's account the owner of a file or folder."""
    if os.geteuid() == 0:
        os.chown(path, *server_account(), follow_symlinks=False)
