"""A load needs no dbt while the database has the definitions of this very project."""

import shutil

import pytest

from trialhouse.catalogue.project import project_dir, project_hash
from trialhouse.dbt import runner as dbt_runner


@pytest.fixture
def dbt_calls(warehouse, monkeypatch):
    """In dbt's place, this only enters a run in the ledger."""
    calls = []

    def record(database, args):
        calls.append(args[0])
        warehouse.query("select ledger.begin_run(%s, 'build', '0')", [str(len(calls))])
        return str(len(calls))

    monkeypatch.setattr(dbt_runner, "run_dbt_quietly", record)
    return calls


def test_a_delivery_reaches_the_bridge_with_no_dbt(dbt_calls, warehouse, tmp_path):
    warehouse.query("select ledger.begin_run('of plain dbt, killed', 'run', '0')")
    (tmp_path / "dm.csv").write_text("STUDYID,USUBJID,SEX\nS1,S1-001,F\n")
    warehouse.land(tmp_path)
    run = warehouse.catch_up()
    bridge = "select dwm_load_info_sk from dimensional.biologic_entity_study_subject_bridge"
    assert (dbt_calls, warehouse.query(bridge)) == ([], [(run,)])


@pytest.mark.parametrize(
    "change",
    [
        "update staging.model_state set defined_run_sk = nextval('ledger.load_info_seq')",
        "update ledger.run set needs_dbt_ind = 1",
        "drop table dimensional.study_study_bridge cascade",
        "drop schema staging cascade",
    ],
    ids=["redefined by another project", "an ordinary model", "a lost table", "a lost schema"],
)
def test_dbt_builds_all_where_the_stored_definitions_will_not_do(dbt_calls, warehouse, change):
    warehouse.query(change)
    warehouse.catch_up()
    assert dbt_calls == ["build"]


def test_a_changed_project_prepares_storage_once_and_builds_once(dbt_calls, warehouse, monkeypatch):
    monkeypatch.setattr(dbt_runner, "project_hash", lambda: "another")
    for _ in range(2):
        dbt_runner.ensure_storage(warehouse.database)
        warehouse.catch_up()
    assert dbt_calls == ["run-operation", "build"]


def test_the_project_hash_follows_dbts_files_and_no_others(tmp_path, monkeypatch):
    shutil.copytree(project_dir() / "seeds", tmp_path / "seeds")
    shutil.copy(project_dir() / "dbt_project.yml", tmp_path)
    monkeypatch.setenv("TRIALHOUSE_PROJECT_DIR", str(tmp_path))
    before = project_hash()
    (tmp_path / "tests" / "python").mkdir(parents=True)
    (tmp_path / "tests" / "python" / "sample.csv").write_text("a\n")
    assert project_hash() == before
    with (tmp_path / "seeds" / "source.csv").open("a") as seed:
        seed.write("\n")
    assert project_hash() != before
