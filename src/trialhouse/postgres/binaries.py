"""Find the machine's own PostgreSQL programs."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from trialhouse.errors import TrialhouseError
from trialhouse.postgres.account import run_as_server_account

OLDEST_MAJOR = 15

_HOW_TO_INSTALL = """\
Install it with one of
  sudo apt-get install postgresql
  conda install -c conda-forge postgresql
  brew install postgresql@17
or set TRIALHOUSE_DATABASE_URL to a server that you already have."""

# Packagers keep the server's programs off PATH: Debian, Red Hat, Homebrew and Postgres.app.
_USUAL_PLACES = (
    "usr/lib/postgresql/*/bin",
    "usr/pgsql-*/bin",
    "opt/homebrew/opt/postgresql*/bin",
    "usr/local/opt/postgresql*/bin",
    "home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
    "Applications/Postgres.app/Contents/Versions/*/bin",
)


@dataclass(frozen=True)
class Binaries:
    """A folder that holds `postgres` and `initdb`."""

    folder: Path
    major: int


def find_binaries(major: int | None = None) -> Binaries:
    """The first installation that is new enough, or the one of exactly this major version."""
    others = []
    for found in _installations():
        if found.major >= OLDEST_MAJOR and major in (None, found.major):
            return found
        others.append(f"{found.major} in {found.folder}")
    seen = f" (only version {', '.join(others)})" if others else ""
    if major is not None:
        raise TrialhouseError(
            f"The private server's data was written by PostgreSQL {major}, which was not "
            f"found{seen}. Install version {major}, upgrade the data with pg_upgrade, "
            "or set TRIALHOUSE_HOME to a new folder."
        )
    raise TrialhouseError(
        f"No PostgreSQL server of version {OLDEST_MAJOR} or newer was found{seen}. "
        + _HOW_TO_INSTALL
    )


def find_psql() -> Path:
    """The interactive client."""
    for folder in _folders():
        if found := shutil.which("psql", path=folder):
            return Path(found)
    raise TrialhouseError(
        "psql was not found. Install PostgreSQL's client (Debian: postgresql-client), "
        'or give a query: trialhouse sql "select 1".'
    )


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get("TRIALHOUSE_POSTGRES_BIN"):
        yield Path(chosen).absolute()
        return
    yield from (Path(folder).absolute() for folder in os.get_exec_path() if folder)
    yield Path(sys.prefix, "bin")
    yield Path(sys.prefix, "postgresql", "bin")  # Where `make` installs conda's build.
    yield Path(sys.base_prefix, "bin")
    for pattern in _USUAL_PLACES:
        yield from sorted(Path("/").glob(pattern), reverse=True)


def _installations() -> Iterator[Binaries]:
    tried = set()
    for candidate in _folders():
        program = shutil.which("postgres", path=candidate)
        if program is None:
            continue
        # A link on PATH often stands alone; the other programs are beside its target.
        folder = Path(program).resolve().parent
        if folder not in tried and shutil.which("initdb", path=folder):
            tried.add(folder)
            if major := _major_version(folder):
                yield Binaries(folder, major)


def _major_version(folder: Path) -> int | None:
    """None if the server's account cannot run the program, as with conda under /root."""
    try:
        answer = subprocess.run(
            [folder / "postgres", "--version"],
            capture_output=True,
            text=True,
            check=False,
            **run_as_server_account(),
        )
    except OSError:
        return None
    version = re.search(r"\(PostgreSQL\) (\d+)", answer.stdout)
    return int(version[1]) if version else None


if __name__ == "__main__":  # For scripts/install-postgres.
    try:
        find_binaries()
    except TrialhouseError as error:
        sys.exit(str(error))
