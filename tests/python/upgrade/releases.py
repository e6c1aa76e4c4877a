"""The released versions of trialhouse, run from their own files."""

import io
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from warehouse import run_command

# Each one's storage format. What any of them wrote must upgrade to this checkout.
RELEASES = {
    "704999ff35c6e94887ea5e484cd568e6098e0c84": 1,
    "9be28d33369eb4941029ecdc308b9f1305bd88ae": 2,
}
CHECKOUT = Path(__file__).resolve().parents[3]


def export(commit, folder):
    command = ["git", "archive", "--format=zip", commit]
    try:
        archive = subprocess.run(command, cwd=CHECKOUT, capture_output=True, check=True).stdout
    except FileNotFoundError:
        _give_up(f"needs git, to export the release {commit}")
    except subprocess.CalledProcessError as error:
        said = error.stderr.decode(errors="replace").strip()
        _give_up(f"needs a clone whose history has the release {commit}; git says: {said}")
    with zipfile.ZipFile(io.BytesIO(archive)) as files:
        files.extractall(folder)


def _give_up(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


class Release:
    """One release's command, pointed at a warehouse."""

    def __init__(self, commit, folder, warehouse):
        self.warehouse, self.storage_format = warehouse, RELEASES[commit]
        self.code = folder.resolve() / "release"
        self.home = folder / "home"
        self.files = folder / "files"
        """For the files that its users keep, such as drop folders."""
        export(commit, self.code)

    @property
    def _options(self):
        own = {"PYTHONPATH": str(self.code / "src"), "TRIALHOUSE_HOME": str(self.home)}
        env = self.warehouse.env | own
        env.pop("TRIALHOUSE_PROJECT_DIR", None)
        return {"env": env, "cwd": self.code.parent}

    def cli(self, *args, check=True, **variables):
        options = self._options
        return run_command(*args, check=check, **options | {"env": options["env"] | variables})

    def package_in_use(self):
        where = [sys.executable, "-c", "import trialhouse; print(trialhouse.__path__[0])"]
        return Path(subprocess.check_output(where, text=True, **self._options).strip())

    def project_in_use(self):
        """By dbt's own record of its last build."""
        (manifest,) = self.home.rglob("manifest.json")
        nodes = json.loads(manifest.read_bytes())["nodes"]
        return Path(nodes["seed.trialhouse.source"]["root_path"])
