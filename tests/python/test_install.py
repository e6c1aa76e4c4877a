"""The wheel works outside a checkout."""

import csv
import re
import shutil
import signal
import subprocess
import sys
import urllib.error
import urllib.request
import zipfile
from importlib.metadata import distributions
from pathlib import Path

import pytest
import typer
import yaml

from trialhouse.cli.app import app
from warehouse import clean_environment, run_command

CHECKOUT = Path(__file__).resolve().parents[2]
DBT_PROJECT = ["dbt_project.yml", "deps", "macros", "models", "profiles", "seeds", "snapshots"]
DBT_PROJECT += ["tests", ":(exclude)tests/python"]
# Commands that only read: their arguments, and a part of what they say about the demo.
ANSWERS = {
    "status": ("", "DEMO-101 sdtm dm 8 "),
    "findings": ("", "relationship_type_cd LOAN 7 feeds/study_resource.csv open"),
    "history": ("DEMO-01-001", "ethnicity_cd=HISPANIC OR LATINO live"),
    "changes": ("DEMO-101 --from 2024-03-01 --to 2024-04-01", "DEMO-01-001 1976-04 1967-04"),
    "compare": ("DEMO-101 --from 2024-03-01 --to 2024-04-01", "BRTHDTC 1976-04 1967-04"),
    "enrolment": ("DEMO-101 --as-of 2024-03-31", "DEMO-101: 12 subjects (5 female, 7 male)"),
    "safety": ("DEMO-101 --since 2024-03-01", "Syncope"),
    "visits": ("DEMO-101", "overdue 03 DEMO-03-014 WEEK 6 2024-08-04 25"),
    "sites": ("DEMO-101", "(all) 61 8 53 12 "),
    "deliveries": ("--study DEMO-102", "default sdtm dm DEMO-102 full 14 2024-09-01"),
}
COVERED = set()


def covers(*commands):
    """Marks a test as the one that runs these commands from the wheel."""
    COVERED.update(commands)
    return lambda test: test


def commands_of(group):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from (f"{name} {below}" for below in commands_of(command))
        else:
            yield name


def files_in_git(*paths):
    """Those that are tracked and not deleted, and those that `git add` would take."""
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", "--", *paths]
    names = subprocess.check_output(command, cwd=CHECKOUT, text=True).split("\0")
    return {name for name in names if (CHECKOUT / name).is_file()}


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


@pytest.fixture
def run(in_demo):
    """Runs the wheel's command on the demo. Gives its output, with one space between columns."""
    return lambda *args: re.sub(" +", " ", run_command(*args, **in_demo).stdout)


@pytest.fixture
def value(run):
    return lambda query: run("sql", query).splitlines()[-1].strip()


@pytest.fixture
def land_person(run, tmp_path):
    """Lands one person for a tenant, so that the demo's own rows stay as they are."""

    def land(tenant):
        (tmp_path / "dm.csv").write_text("STUDYID,DOMAIN,USUBJID,SEX\nNEW-1,DM,NEW-1-001,F\n")
        return run("load", tmp_path, "--tenant", tenant, "--as-of", "2024-01-01", "--no-run")

    return land


def test_the_wheel_holds_the_files_that_git_has_and_no_others(site_packages):
    if not (shutil.which("git") and (CHECKOUT / ".git").exists()):
        pytest.skip("needs git and a git checkout, to know which files belong to the project")
    expected = {name.removeprefix("src/") for name in files_in_git("src/trialhouse")}
    expected |= {f"trialhouse/dbt_project/{name}" for name in files_in_git(*DBT_PROJECT)}
    with zipfile.ZipFile(next(site_packages.parent.glob("*.whl"))) as wheel:
        shipped = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert shipped == expected


def test_the_command_the_wheel_and_each_run_have_the_projects_version(site_packages, run, value):
    version = yaml.safe_load((CHECKOUT / "dbt_project.yml").read_text())["version"]
    (wheel,) = distributions(name="trialhouse", path=[str(site_packages)])
    assert wheel.version == version
    assert run("--version") == f"trialhouse {version}\n"
    assert value("select string_agg(distinct product_version, ' ') from ledger.run") == version
    assert f"\n## {version}\n" in (CHECKOUT / "CHANGELOG.md").read_text()


def test_every_command_has_a_test_that_runs_it_from_the_wheel(site_packages, installed):
    assert set(commands_of(typer.main.get_command(app))) == COVERED
    where = [sys.executable, "-c", "import trialhouse; print(trialhouse.__file__)"]
    assert subprocess.check_output(where, text=True, **installed).startswith(str(site_packages))


@covers("demo")
def test_the_demo_shows_two_ids_a_change_a_late_delivery_two_studies_and_a_live_edit(demo_output):
    rows = [" ".join(line.split()) for line in demo_output.splitlines() if line[:7] == "DEMO-10"]
    assert rows == [
        "DEMO-101 DEMO-01-000 2024-02-01 1967-04 2024-01-08 2024-01-12",
        "DEMO-101 DEMO-01-001 2024-02-01 2024-03-01 1976-04 2024-01-22",
        "DEMO-101 DEMO-01-001 2024-03-01 2024-04-01 LOW 1976-04 2024-01-22",
        "DEMO-101 DEMO-01-001 2024-04-01 2024-06-01 LOW 1967-04 2024-01-22",
        "DEMO-101 DEMO-01-001 2024-06-01 2024-09-10 LOW 1967-04 2024-01-22 2024-05-13",
        "DEMO-101 DEMO-01-001 2024-09-10 2024-09-20 LOW 1967-04 UNKNOWN 2024-01-22 2024-05-13",
        "DEMO-101 DEMO-01-001 2024-09-20 LOW 1967-04 HISPANIC OR LATINO 2024-01-22 2024-05-13",
        "DEMO-102 DEMO-01-001 2024-08-01 2024-09-10 OPEN 1967-04 2024-07-01",
        "DEMO-102 DEMO-01-001 2024-09-10 2024-09-20 OPEN 1967-04 UNKNOWN 2024-07-01",
        "DEMO-102 DEMO-01-001 2024-09-20 OPEN 1967-04 HISPANIC OR LATINO 2024-07-01",
    ]


@covers("sql")
def test_the_demo_fills_the_specified_tables_and_keeps_to_its_own_database(installed, in_demo):
    tables = ["activity_activity", "arm_study_protocol", "study_legal_sponsor", "study_resource"]
    filled = [f"exists (select from atomic.{table})" for table in tables]
    query = f"select {', '.join(filled)}, exists (select from audit.finding)"
    assert run_command("sql", query, **in_demo).stdout.splitlines()[-1].split() == ["t"] * 5
    untouched = run_command("sql", "select to_regnamespace('landing') is null", **installed)
    assert untouched.stdout.split()[-1] == "t"


@covers(*ANSWERS)
@pytest.mark.parametrize("command", ANSWERS)
def test_an_answer_tells_of_the_demo(run, command):
    options, expected = ANSWERS[command]
    assert expected in run(command, *options.split())


@covers("report")
def test_report_writes_a_whole_page(run, in_demo):
    assert "Wrote report.html: DEMO-101, DEMO-102." in run("report")
    page = (in_demo["cwd"] / "report.html").read_text(encoding="utf-8")
    assert "A made-up trial of examplinib" in page
    assert page.rstrip().endswith("</html>")


@covers("export")
def test_export_gives_back_the_birth_date_from_before_its_correction(run, tmp_path):
    run("export", "DEMO-101", "--as-of", "2024-03-15", "--output", tmp_path / "march")
    with (tmp_path / "march" / "dm.csv").open(encoding="utf-8-sig", newline="") as file:
        born = {row["USUBJID"]: row["BRTHDTC"] for row in csv.DictReader(file)}
    assert born["DEMO-01-001"] == "1976-04"


@covers("load", "withdraw")
def test_a_delivery_lands_and_is_withdrawn(run, value, land_person):
    assert "dm.csv" in land_person("undone")
    key = value("select max(load_info_sk) from landing.sdtm_dm where usubjid = 'NEW-1-001'")
    said = run("withdraw", key, "--reason", "Sent in error", "--no-run")
    assert re.search(f"{key} undone .* withdrawn .* Sent in error", said)


@covers("sync")
def test_sync_takes_a_transfer_once(run, tmp_path):
    (tmp_path / "dm_29FEB2024.csv").write_text("STUDYID,USUBJID,SEX\nNEW-2,NEW-2-001,F\n")
    command = "sync", tmp_path, "--tenant", "synced", "--no-run", "--settle", "0"
    assert "1 delivery (1 row), as of 2024-02-29" in run(*command)
    assert "1 taken before" in run(*command)


@covers("map")
def test_map_writes_a_draft(run, tmp_path):
    (tmp_path / "patients.csv").write_text("Patient ID,Gender\n7,Female\n")
    assert "Wrote mapping.yml, dm.sql" in run("map", tmp_path, "--output", tmp_path / "draft")
    assert "patient_id as subjid" in (tmp_path / "draft" / "dm.sql").read_text()


@covers("same person", "same study")
def test_same_records_a_statement_and_knows_the_demo_s(run, land_person, tmp_path):
    again = ("same", "person", "DEMO-01-001", "DEMO-01-000", "--reason", "Again", "--no-run")
    assert "says so already" in run(*again)
    (tmp_path / "study.csv").write_text("study_id\nOLD-1\n")
    land_person("renamed")
    options = ("--tenant", "renamed", "--reason", "Renamed", "--no-run")
    assert "OLD-1 and NEW-1 are one study" in run("same", "study", "OLD-1", "NEW-1", *options)


@covers("erase")
def test_erase_removes_a_person(run, value, land_person):
    land_person("forgotten")
    said = run("erase", "NEW-1-001", "--tenant", "forgotten", "--reason", "Asked", "--yes")
    assert "with subject NEW-1-001 of study NEW-1" in said
    landed = "select count(*) from landing.sdtm_dm inner join ledger.tenant using (tenant_sk)"
    assert value(f"{landed} where tenant_cd = 'forgotten'") == "0"


@covers("rebuild", "verify")
def test_rebuild_mends_a_table_and_verify_agrees(run):
    run("sql", "delete from dimensional.arm_dimension where arm_cd = 'OPEN'")
    assert "arm_dimension 1 0 0" in run("rebuild")
    assert "tables agree with their input" in run("verify")


@covers("replay")
def test_replay_shows_the_demo_before_its_live_edit(run, value):
    files_were_in = value("select finished_ts from ledger.run order by 1 offset 1 limit 1")
    assert "Query replay_atomic" in run("replay", "--known-at", files_were_in)
    now = "biologic_entity_id = 'DEMO-01-001' and valid_to_ts is null"
    people = "replay_dimensional.biologic_entity_dimension"
    assert value(f"select ethnicity_cd from {people} where {now}") == "UNKNOWN"


@covers("grant", "revoke")
def test_a_role_is_given_a_tenant_and_loses_it(run, value):
    may_read = "select has_table_privilege('reader', 'atomic.study', 'select')"
    run("sql", "create role reader")
    assert "reader can read default." in run("grant", "reader", "--tenant", "default")
    assert value(may_read) == "t"
    assert "reader can read no tenant." in run("revoke", "reader")
    assert value(may_read) == "f"


@covers("dbt")
def test_dbt_runs_the_shipped_generic_tests(run):
    assert "PASS arm_detail_history" in run("dbt", "test", "--select", "arm_detail_history")


@covers("db stop", "db start", "db env")
def test_the_private_server_stops_starts_and_says_where_it_is(run):
    assert "PostgreSQL has stopped." in run("db", "stop")
    assert "PostgreSQL is running" in run("db", "start")
    assert "export PGDATABASE=trialhouse_demo\n" in run("db", "env")


@covers("docs")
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
