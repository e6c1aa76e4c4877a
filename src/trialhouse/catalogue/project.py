"""Where the dbt project is, and where the command keeps what it writes."""

import hashlib
import os
from functools import lru_cache
from pathlib import Path
from typing import Any

from platformdirs import user_data_path

from trialhouse.errors import TrialhouseError

PACKAGE = "trialhouse"
PROJECT_VARIABLE = "TRIALHOUSE_PROJECT_DIR"

_SHIPPED = Path(__file__).resolve().parents[1] / "dbt_project"
_LOCAL_HOME = ".trialhouse"
_OWN = _SHIPPED if _SHIPPED.is_dir() else _SHIPPED.parents[2]
_PROJECT_FOLDERS = ("macros", "models", "seeds", "snapshots", "tests")
_PROJECT_SUFFIXES = {".csv", ".md", ".sql", ".yaml", ".yml"}


def root_dir() -> Path:
    """What dbt runs: TRIALHOUSE_PROJECT_DIR, else the wheel's project, else the checkout."""
    if chosen := os.environ.get(PROJECT_VARIABLE):
        if not Path(chosen, "dbt_project.yml").is_file():
            raise TrialhouseError(
                f"{PROJECT_VARIABLE} is {chosen}, which holds no dbt_project.yml. Point it at a "
                "project that has trialhouse as a package, or at a copy of trialhouse, or unset it."
            )
        return Path(chosen).resolve()
    return _OWN


def host_name() -> str | None:
    """The name of the project that dbt runs, if it has trialhouse as a package."""
    root = root_dir()
    if not any((root / file).is_file() for file in ("packages.yml", "dependencies.yml")):
        return None
    name = read_root_project().get("name")
    return None if name == PACKAGE else str(name)


def project_dir() -> Path:
    """The files of trialhouse's own dbt project, or of the copy that takes its place."""
    return _OWN if host_name() else root_dir()


def read_root_project() -> dict[str, Any]:
    return dict(read_yaml(root_dir() / "dbt_project.yml") or {})


def read_root_variable(name: str) -> Any:
    """A variable that may also stand directly under `vars:`. None if it is not set."""
    variables = read_root_project().get("vars") or {}
    return (variables.get(PACKAGE) or {}).get(name, variables.get(name))


def read_yaml(path: Path) -> Any:
    """The result is shared between callers."""
    import yaml

    try:
        return _parsed(path.read_bytes())
    except yaml.YAMLError as error:
        raise TrialhouseError(f"{path} is not valid YAML: {error}") from error


@lru_cache(maxsize=16)
def _parsed(content: bytes) -> Any:
    import yaml

    return yaml.load(content, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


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
