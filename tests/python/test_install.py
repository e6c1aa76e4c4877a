"""The wheel works outside a checkout, and the dbt project works as another project's package."""

import os
import re
import signal
import subprocess
import sys
import urllib.error
import urllib.request
import zipfile
from pathlib import Path

import pytest

from trialhouse.project import project_dir
from warehouse import clean_environment, run_command

CHECKOUT = Path(__file__).resolve().parents[2]


def files_under(folder):
    return {file for file in folder.rglob("*") if file.is_file() and file.suffix != ".pyc"}


@pytest.fixture(scope="module")
def site_packages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={folder}"]
    subprocess.run(build, cwd=CHECKOUT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site-packages")
    return folder / "site-packages"


@pytest.fixture(scope="module")
def installed(site_packages, tmp_path_factory):
    """Runs the wheel's command in an empty folder, with no setting at all."""
    env = clean_environment() | {"PYTHONPATH": str(site_packages)}
    env.pop("TRIALHOUSE_PROJECT_DIR", None)
    options = {"env": env, "cwd": tmp_path_factory.mktemp("elsewhere")}
    before = files_under(site_packages)
    yield options
    run_command("db", "stop", **options)
    assert files_under(site_packages) == before


@pytest.fixture(scope="module")
def demo_output(installed):
    return run_command("demo", **installed).stdout


@pytest.fixture(scope="module")
def in_demo(installed, demo_output):
    """Pointed at the demo's database in the way that its output says."""
    name, value = re.search(r"export (\w+)=(\w+)", demo_output).groups()
    return installed | {"env": installed["env"] | {name: value}}


def test_the_wheel_holds_the_whole_dbt_project_and_no_python_test(site_packages):
    shipped = site_packages / "trialhouse" / "dbt_project"
    for folder in ("macros", "models", "profiles", "seeds", "snapshots", "tests"):
        expected = {f.relative_to(CHECKOUT) for f in files_under(CHECKOUT / folder)}
        assert {f.relative_to(shipped) for f in files_under(shipped / folder)} == {
            f for f in expected if f.parts[:2] != ("tests", "python")
        }


def test_the_demo_shows_a_change_a_late_delivery_two_studies_and_a_live_edit(demo_output):
    rows = [" ".join(line.split()) for line in demo_output.splitlines() if line[:7] == "DEMO-10"]
    assert rows == [
        "DEMO-101 2024-02-01 2024-03-01 1976-04 2024-01-22",
        "DEMO-101 2024-03-01 2024-04-01 LOW 1976-04 2024-01-22",
        "DEMO-101 2024-04-01 2024-06-01 LOW 1967-04 2024-01-22",
        "DEMO-101 2024-06-01 2024-09-10 LOW 1967-04 2024-01-22 2024-05-13",
        "DEMO-101 2024-09-10 2024-09-20 LOW 1967-04 UNKNOWN 2024-01-22 2024-05-13",
        "DEMO-101 2024-09-20 LOW 1967-04 HISPANIC OR LATINO 2024-01-22 2024-05-13",
        "DEMO-102 2024-08-01 2024-09-10 OPEN 1967-04 2024-07-01",
        "DEMO-102 2024-09-10 2024-09-20 OPEN 1967-04 UNKNOWN 2024-07-01",
        "DEMO-102 2024-09-20 OPEN 1967-04 HISPANIC OR LATINO 2024-07-01",
    ]


def test_the_demo_fills_the_specified_tables_and_keeps_to_its_own_database(installed, in_demo):
    tables = ["activity_activity", "arm_study_protocol", "study_legal_sponsor", "study_resource"]
    filled = [f"exists (select from atomic.{table})" for table in tables]
    query = f"select {', '.join(filled)}, exists (select from audit.finding)"
    assert run_command("sql", query, **in_demo).stdout.splitlines()[-1].split() == ["t"] * 5
    untouched = run_command("sql", "select to_regnamespace('landing') is null", **installed)
    assert untouched.stdout.split()[-1] == "t"


def test_docs_serves_the_lineage_site_and_nothing_else(in_demo):
    command = [sys.executable, "-m", "trialhouse", "docs", "--port", "0"]
    fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        text=True,
        # A background job inherits an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **in_demo,
    ) as server:
        try:
            url = next(line.split()[1] for line in server.stdout if line.startswith("Serving"))
            assert url.startswith("http://127.0.0.1:")
            assert b"model.trialhouse.biologic_entity_study_subject_bridge" in fetch(url).read()
            with pytest.raises(urllib.error.HTTPError, match="404"):
                fetch(url + "manifest.json")
            with pytest.raises(urllib.error.HTTPError, match="403"):
                fetch(urllib.request.Request(url, headers={"Host": "other.invalid"}))
        finally:
            server.send_signal(signal.SIGINT)
    assert server.returncode == 0


def test_another_project_installs_this_one_and_refs_the_bridge(empty_warehouse, tmp_path):
    (tmp_path / "models").mkdir()
    (tmp_path / "dbt_project.yml").write_text(
        "{name: consumer, profile: trialhouse, flags: {send_anonymous_usage_stats: false}}"
    )
    (tmp_path / "packages.yml").write_text(f'packages: [{{local: "{project_dir()}"}}]')
    (tmp_path / "models" / "link_count.sql").write_text(
        "{{ config(schema='mart') }} select count(*) as link_qty"
        " from {{ ref('trialhouse', 'biologic_entity_study_subject_bridge') }}"
    )
    env = empty_warehouse.env | {"DBT_PROFILES_DIR": os.fspath(project_dir() / "profiles")}
    for args in (["deps"], ["build", "--select", "+link_count", "--indirect-selection=empty"]):
        command = [Path(sys.executable).with_name("dbt"), *args]
        result = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout[-6000:]
    # dbt's usual schema name: the package must not change how the project names its own.
    assert empty_warehouse.query("select link_qty from staging_mart.link_count") == [(0,)]
    assert (
        empty_warehouse.query("select from dimensional.biologic_entity_study_subject_bridge") == []
    )
