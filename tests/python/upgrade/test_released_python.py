"""A program that was written for a release still imports and calls what it did."""

import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from releases import CHECKOUT, export

from trialhouse.aliases import MOVED
from warehouse import clean_environment


def api_of(checkout, wanted=""):
    script = Path(__file__).with_name("python_api.py")
    env = clean_environment() | {"PYTHONPATH": str(checkout / "src")}
    env.pop("TRIALHOUSE_PROJECT_DIR", None)
    printed = subprocess.check_output([sys.executable, script], input=wanted, env=env, text=True)
    api = json.loads(printed)
    assert Path(api["path"]) == checkout / "src" / "trialhouse"
    return api


def takes_every_call(new, old):
    """The old parameters keep their names, places and defaults, and a new one is optional."""
    if new is None or old is None:
        return old is None
    by_name = {name: (kind, default) for name, kind, default in new}
    old_names = [name for name, _, _ in old]
    placed = [name for name, kind, _ in old if kind.startswith("POSITIONAL")]
    return (
        [name for name, _, _ in new[: len(placed)]] == placed
        and all(name in by_name and by_name[name][0] == kind for name, kind, _ in old)
        and all(default in (None, by_name[name][1]) for name, _, default in old)
        and all(d or k.startswith("VAR") for name, k, d in new if name not in old_names)
    )


def test_every_public_name_and_signature_of_the_release_is_kept(commit, tmp_path):
    export(commit, tmp_path)
    released = api_of(tmp_path.resolve())
    assert released["modules"]["trialhouse.dbt_runner"]["catch_up"][0][0] == "database"
    today = api_of(CHECKOUT, json.dumps(released))["modules"]

    broken = [
        f"{module}.{name}"
        for module, names in released["modules"].items()
        for name, old in names.items()
        if name not in today[module] or not takes_every_call(today[module][name], old)
    ]
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_name_is_the_very_module(old, new):
    module = import_module(old)
    package, _, name = old.rpartition(".")
    assert module is import_module(new) is getattr(import_module(package), name)
    assert module.__name__ == module.__spec__.name == new


def test_our_dbt_package_does_not_hide_dbt_core():
    code = "import trialhouse.dbt.runner, dbt.version; print(dbt.version.__version__)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).startswith("1.")
