"""A copy of the checkout that a contributor edits, and runs over a warehouse."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from doc_blocks import ROOT

from trialhouse.dbt.launch import work_dir
from warehouse import Warehouse

COPIED = ("deps", "macros", "models", "profiles", "seeds", "snapshots", "src", "tests")

# In a process of its own, since a recipe edits the Python too.
LAND = """
import json, sys
from datetime import datetime
from pathlib import Path
from trialhouse.landing.load import load_files
from trialhouse.landing.options import LoadOptions
from trialhouse.postgres.database import open_database

for path, tenant, as_of in json.load(sys.stdin):
    options = LoadOptions(tenant=tenant, as_of=datetime.fromisoformat(as_of))
    load_files(open_database(), [Path(path)], options)
"""


class EditedProject:
    def __init__(self, folder: Path, warehouse: Warehouse) -> None:
        self.folder, self.warehouse = folder, warehouse
        left_out = shutil.ignore_patterns("python", "dbt_packages")
        for name in COPIED:
            shutil.copytree(ROOT / name, folder / name, ignore=left_out)
        shutil.copy(ROOT / "dbt_project.yml", folder)

    @property
    def env(self) -> dict[str, str]:
        own = {"TRIALHOUSE_PROJECT_DIR": str(self.folder), "PYTHONPATH": str(self.folder / "src")}
        return self.warehouse.env | own

    def cli(self, *args: object) -> subprocess.CompletedProcess[str]:
        return self.warehouse.cli(*args, env=self.env)

    def land(self, loads: list[tuple[str, str, str]]) -> None:
        command = [sys.executable, "-c", LAND]
        subprocess.run(command, env=self.env, input=json.dumps(loads), text=True, check=True)

    def build(self, *tests: str) -> dict[str, dict]:
        """`dbt build` with these tests only."""
        nodes = [f"resource_type:{kind}" for kind in ("seed", "snapshot", "model")]
        return self.results("build", "--indirect-selection=empty", "--select", *nodes, *tests)

    def results(self, *args: str) -> dict[str, dict]:
        """Run dbt, and return each node's result by its name."""
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TRIALHOUSE_PROJECT_DIR", str(self.folder))
            path = work_dir(self.warehouse.database) / "target" / "run_results.json"
        path.unlink(missing_ok=True)
        done = self.cli("dbt", *args)
        assert path.exists(), done.stdout[-6000:] + done.stderr
        results = json.loads(path.read_text())["results"]
        return {result["unique_id"].split(".")[2]: result for result in results}
