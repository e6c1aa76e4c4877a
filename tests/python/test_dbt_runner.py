"""A load runs no more of dbt than it must, and never leaves a model behind unnoticed."""

import shutil
import uuid

import pytest

from trialhouse.catalogue.project import project_dir, project_hash
from trialhouse.dbt import runner as dbt_runner
from trialhouse.errors import TrialhouseError

FILES = {
    "dm": "STUDYID,USUBJID,SEX\nS1,S1-001,F\n",
    "te": "STUDYID,ETCD,ELEMENT\nS1,SCRN,Screening\n",
    "study_site": "study_id,site_id\nS1,01\n",
}


@pytest.fixture
def land(warehouse, tmp_path):
    def land_one(name):
        (tmp_path / f"{name}.csv").write_text(FILES[name])
        warehouse.land(tmp_path / f"{name}.csv")

    return land_one


WHOLE = [f"source:dataset.{name}+" for name in ("block", "layout", "part")]


class RecordedDbt:
    """Stands in for dbt. It enters its run in the ledger, as the on-run-start hook does."""

    def __init__(self, warehouse):
        self.warehouse = warehouse
        self.calls = []
        self.while_starting = []

    def __call__(self, database, args):
        self.calls.append(args)
        while self.while_starting:
            self.while_starting.pop()()
        return self.enter_run()

    def enter_run(self):
        invocation_id = str(uuid.uuid4())
        self.warehouse.query(
            "insert into ledger.run (load_info_sk, invocation_id, command_cd, product_version,"
            " started_ts, started_by_nm)"
            " values (nextval('ledger.load_info_seq'), %s, 'run', '0', now(), 'test')",
            [invocation_id],
        )
        return invocation_id

    def catch_up(self):
        """The sources that the next catch-up selects, or "all"."""
        self.warehouse.catch_up()
        args = self.calls[-1]
        return [arg for arg in args if arg.startswith("source:")] if "--select" in args else "all"


@pytest.fixture
def dbt(warehouse, monkeypatch):
    recorded = RecordedDbt(warehouse)
    monkeypatch.setattr(dbt_runner, "run_dbt_quietly", recorded)
    return recorded


def test_only_what_landed_or_was_withdrawn_since_the_last_run_is_selected(dbt, land, warehouse):
    land("dm")
    land("study_site")
    assert dbt.catch_up() == [*WHOLE, "source:feed.study_site+", "source:sdtm.dm+"]
    assert dbt.catch_up() == []
    warehouse.query(
        "update landing.delivery set withdrawn_num = nextval('ledger.load_info_seq')"
        " where landing_table_nm = 'sdtm_dm'"
    )
    assert dbt.catch_up() == [*WHOLE, "source:sdtm.dm+"]


def test_all_is_built_after_a_run_that_the_command_did_not_see_finish(dbt):
    dbt.enter_run()
    assert dbt.catch_up() == "all"
    assert dbt.catch_up() == []


def test_a_delivery_that_lands_while_dbt_starts_is_not_left_behind(dbt, land):
    land("dm")
    dbt.while_starting.append(lambda: land("te"))
    assert dbt.catch_up() == [*WHOLE, "source:sdtm.dm+"]
    assert dbt.catch_up() == "all"


def test_another_run_that_begins_while_dbt_starts_is_not_vouched_for(dbt):
    dbt.while_starting.append(dbt.enter_run)
    assert dbt.catch_up() == []
    assert dbt.catch_up() == "all"


def test_a_changed_project_prepares_storage_once_and_builds_all(dbt, warehouse, monkeypatch):
    dbt_runner.ensure_storage(warehouse.database)
    assert dbt.calls == []
    monkeypatch.setattr(dbt_runner, "project_hash", lambda: "another")
    assert dbt.catch_up() == "all"
    for _ in range(2):
        dbt_runner.ensure_storage(warehouse.database)
    assert [args[0] for args in dbt.calls] == ["build", "run-operation"]


def test_a_failed_run_names_the_model_and_postgresqls_reason(land, warehouse):
    warehouse.query("alter table atomic.study_subject add constraint planted check (false)")
    land("dm")
    with pytest.raises(TrialhouseError, match=r'(?s)model study_subject .*constraint "planted"'):
        warehouse.catch_up()
    newest = "select project_hash from ledger.run order by load_info_sk desc limit 1"
    assert warehouse.query(newest) == [(None,)]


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
