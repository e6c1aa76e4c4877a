"""As a tenant's role, each command answers, or says that it is the owner's."""

import shlex
from concurrent.futures import ThreadPoolExecutor

import pytest
from typer.main import get_command

from trialhouse.cli.app import app
from trialhouse.operations.access import grant, revoke

ANSWERS = [
    "changes S",
    "compare S",
    "db env",
    "enrolment S",
    "export S -o datasets",
    "export S -o star --dimensional",
    "findings",
    "history ordinary",
    "report",
    "report --subject ordinary -o story.html",
    "safety S",
    "sites S",
    "sql 'select count(*) from atomic.study'",
    "status",
    "visits S",
]
OWNERS = [
    "dbt run",
    "dbt test",
    "deliveries",
    "deliveries --sources 2",
    "docs --output site.html",
    "erase ordinary --reason asked --yes",
    "grant asking --tenant other",
    "load in",
    "load in --dry-run",
    "load in --mapping mapping",
    "rebuild",
    "replay --drop",
    "replay --known-at 2030-01-01",
    "revoke asking",
    "same person a b --reason known",
    "sync in --settle 0",
    "sync in --dry-run",
    "sync in --dismiss dm.csv --reason known",
    "verify",
    "withdraw 2 --reason wrong",
]
WITHOUT_THAT_DATABASE = {"demo", "map"}


@pytest.fixture
def run_as_tenant(extreme, tmp_path):
    for name in ("in", "mapping"):
        (tmp_path / name).mkdir()
    (tmp_path / "in" / "dm.csv").write_text("STUDYID,DOMAIN,USUBJID\nT,DM,T-1\n")
    (tmp_path / "mapping" / "dm.sql").write_text("select * from dm")
    extreme.query("create role asking login")
    grant(extreme.database, "asking", ["default"], unblinded=False)
    env = extreme.env | {"TRIALHOUSE_DATABASE_URL": f"{extreme.url}&user=asking"}

    def run(lines):
        def one(line):
            return extreme.cli(*shlex.split(line), env=env, cwd=tmp_path)

        with ThreadPoolExecutor(2) as pool:
            return dict(zip(lines, pool.map(one, lines), strict=True))

    yield run
    revoke(extreme.database, "asking")
    extreme.query("drop role asking")


def test_every_command_is_tried():
    tried = {line.split()[0] for line in ANSWERS + OWNERS}
    assert tried | WITHOUT_THAT_DATABASE == set(get_command(app).commands)


def test_the_answers_are_given(run_as_tenant):
    results = run_as_tenant(ANSWERS)
    assert {line: r.stderr for line, r in results.items() if r.returncode or not r.stdout} == {}


def test_the_others_say_whose_they_are(run_as_tenant):
    said = "Error: This command is for the warehouse's owner, warehouse_owner. "
    results = run_as_tenant(OWNERS)
    assert {
        line: result.stdout[-300:] + result.stderr
        for line, result in results.items()
        if result.returncode != 1 or said not in result.stderr
    } == {}
