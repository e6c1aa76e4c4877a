"""`make` and the package's metadata accept the Pythons that dbt runs on, and no others."""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.specifiers import SpecifierSet

CHECKOUT = Path(__file__).resolve().parents[2]
PYTHONS = {"3.10.13": False, "3.11.0": True, "3.12.1": True, "3.13.9": True, "3.14.0": False}

# Answers `-c` as a Python of its version would, has pip, and makes a venv that links back to it.
FAKE_PYTHON = """#!/bin/sh
case "$1 $2" in
    "-m pip") ;;
    "-m venv") {mkdir} -p "$3/bin" && {ln} -s "$0" "$3/bin/python" ;;
    "-c import ensurepip") ;;
    *) exec {python} -S -c "import sys; sys.version_info = {version}; $2" ;;
esac
"""


@pytest.fixture
def create_venv(tmp_path):
    """Runs the script in an empty folder, where PATH has only these Pythons, by name."""
    tools = {name: shutil.which(name) for name in ("mkdir", "ln")} | {"python": sys.executable}
    quoted = {name: shlex.quote(path) for name, path in tools.items()}
    (tmp_path / "bin").mkdir()

    def create(pythons):
        for name, version in pythons.items():
            numbers = (*map(int, version.split(".")), "final", 0)
            fake = tmp_path / "bin" / name
            fake.write_text(FAKE_PYTHON.format(version=numbers, **quoted))
            fake.chmod(0o755)
        command = [CHECKOUT / "scripts" / "create-venv", "python3"]
        env = {"PATH": str(tmp_path / "bin")}
        result = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        link = tmp_path / ".venv" / "bin" / "python"
        return result.returncode, link.readlink().name if link.is_symlink() else None, result.stderr

    return create


def test_the_package_is_for_the_pythons_that_dbt_runs_on():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    allowed = SpecifierSet(project["requires-python"])
    assert {version: version in allowed for version in PYTHONS} == PYTHONS
    named = re.findall(r"Python :: (3\.\d+)", " ".join(project["classifiers"]))
    assert named == [version.rpartition(".")[0] for version, works in PYTHONS.items() if works]


@pytest.mark.parametrize(("version", "works"), PYTHONS.items())
def test_make_passes_over_a_python_that_is_too_old_or_too_new(create_venv, version, works):
    status, used, said = create_venv({"python3": version, "python3.12": "3.12.1"})
    assert (status, used) == (0, "python3" if works else "python3.12")
    assert ("is made with python3.12" in said) == (not works)


def test_make_says_which_python_to_install(create_venv):
    status, used, said = create_venv({"python3": "3.14.0", "python3.14": "3.14.0"})
    assert (status, used) == (1, None)
    assert "python3 is Python 3.14, and trialhouse needs Python 3.11, 3.12 or 3.13" in said
    assert "make PYTHON=" in said


@pytest.mark.parametrize(("version", "works"), PYTHONS.items())
def test_make_keeps_a_venv_only_if_its_python_will_do(create_venv, version, works):
    create_venv({"python3": "3.12.1", "python3.12": "3.12.1"})
    status, used, said = create_venv({"python3": version})
    assert (status, used) == (0 if works else 1, "python3")
    assert ("Delete .venv" in said) == (not works)


def test_make_notices_a_venv_whose_python_is_gone(create_venv, tmp_path):
    create_venv({"python3": "3.12.1", "python3.12": "3.12.1"})
    (tmp_path / "bin" / "python3").unlink()
    status, _, said = create_venv({})
    assert (status, "does not run" in said, "Delete .venv" in said) == (1, True, True)
