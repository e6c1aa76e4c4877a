"""Where the dbt project is, and where the command keeps what it writes."""

import hashlib
import os
from pathlib import Path

from platformdirs import user_data_path

from trialhouse.errors import TrialhouseError

_SHIPPED = Path(__file__).resolve().parents[1] / "dbt_project"
_LOCAL_HOME = ".trialhouse"
_OWN = _SHIPPED if _SHIPPED.is_dir() else _SHIPPED.parents[2]
_PROJECT_FOLDERS = ("macros", "models", "seeds", "snapshots", "tests")
_PROJECT_SUFFIXES = {".csv", ".md", ".sql", ".yaml", ".yml"}


def project_dir() -> Path:
    """The dbt project: TRIALHOUSE_PROJECT_DIR, else the wheel's copy, else the checkout."""
    if chosen := os.environ.get("TRIALHOUSE_PROJECT_DIR"):
        if not Path(chosen, "dbt_project.yml").is_file():
            raise TrialhouseError(
                f"TRIALHOUSE_PROJECT_DIR is {chosen}, which holds no dbt_project.yml. "
                "Point it at a copy of the trialhouse project, or unset it."
            )
        return Path(chosen).resolve()
    return _OWN


def own_version() -> str:
    """That of the project which came with the command. YAML would slow every start."""
    settings = (_OWN / "dbt_project.yml").read_text(encoding="utf-8")
    return settings.partition('\nversion: "')[2].partition('"')[0]


def is_shipped() -> bool:
    """Whether the project in use is the wheel's copy, which is never written to."""
    return project_dir() == _SHIPPED


def home_dir() -> Path:
    """The folder for the private server and dbt's output. It may not exist yet."""
    if chosen := os.environ.get("TRIALHOUSE_HOME"):
        return Path(chosen).expanduser().resolve()
    # Unlike Path.is_dir, this does not fail in a working directory that is closed to the user.
    is_here = os.path.isdir(_LOCAL_HOME)  # noqa: PTH112
    return (Path(_LOCAL_HOME) if is_here else user_data_path("trialhouse")).resolve()


def private_dir(path: Path) -> Path:
    """Create a folder that only its owner can read, and that git ignores."""
    try:
        if not path.is_dir():
            path.mkdir(mode=0o700, parents=True, exist_ok=True)
            (path / ".gitignore").write_text("*\n")
    except OSError as error:
        raise TrialhouseError(
            f"Cannot make {path}: {error.strerror}. "
            "Set TRIALHOUSE_HOME to a folder that you can write to."
        ) from error
    return path


def project_hash() -> str:
    """A digest of the name and content of every file that dbt reads."""
    root = project_dir()
    files = [root / "dbt_project.yml"]
    for folder in _PROJECT_FOLDERS:
        for parent, children, names in os.walk(root / folder):
            if Path(parent) == root / "tests" and "python" in children:
                children.remove("python")
            files += (Path(parent, n) for n in names if Path(n).suffix in _PROJECT_SUFFIXES)
    digest = hashlib.sha256()
    for file in sorted(files):
        digest.update(os.fsencode(file.relative_to(root)) + b"\0" + file.read_bytes() + b"\0")
    return digest.hexdigest()
