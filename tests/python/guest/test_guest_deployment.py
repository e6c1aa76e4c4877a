"""The command works with what a host project deployed, and never puts its own in that place."""

import json

import pytest
from custom_project import datasets_read_while_blinded
from guest_checks import land, unchanged

from trialhouse.catalogue.project import project_dir
from trialhouse.dbt import runner
from trialhouse.dbt.hosts import with_variables
from trialhouse.dbt.launch import dbt_environment
from trialhouse.errors import InputRefusedError, TrialhouseError
from trialhouse.operations.verification import verify

WRITERS = "select project_nm, target_nm, target_schema_nm from ledger.writer"
LB = "STUDYID,DOMAIN,USUBJID,LBTESTCD,LBORRES\nS,LB,S-001,ALT,2\n"


def succeed(warehouse, *args):
    return warehouse.cli(*args, "--tenant", "acme", check=True).stdout


def test_lb_stays_hidden_after_a_sync(customised, tmp_path):
    (tmp_path / "2024-02-01").mkdir()
    (tmp_path / "2024-02-01" / "lb.csv").write_text(LB)
    succeed(customised, "sync", tmp_path)
    results = "select result_txt from dimensional.study_observation_fact where dataset_nm = 'LB'"
    assert ("2",) in customised.query(results)
    assert datasets_read_while_blinded(customised) == {"VS"}


def test_the_commands_that_write_need_no_dbt(customised, tmp_path):
    builds = "select count(*) from ledger.run where command_cd = 'build'"
    before = customised.query(builds)
    (tmp_path / "lb.csv").write_text(LB)
    succeed(customised, "load", tmp_path / "lb.csv", "--as-of", "2024-02-01")
    [(number,)] = customised.query("select max(load_info_sk) from landing.delivery")
    customised.cli("withdraw", number, "--reason", "Sent in error", check=True)
    succeed(customised, "same", "person", "S-001", "S-002", "--reason", "Screened twice")
    succeed(customised, "erase", "S-001", "--all-ids", "--reason", "Asked", "--yes")
    assert customised.query("select from dimensional.study_subject_dimension") == []
    assert customised.query(builds) == before


@pytest.mark.parametrize("command", ["verify", "rebuild", "dbt build", "docs --output page.html"])
def test_what_needs_dbt_asks_for_the_hosts_folder(customised, tmp_path, command):
    with unchanged(customised):
        result = customised.cli(*command.split(), cwd=tmp_path)
    assert result.returncode == 1
    assert "shop deployed this warehouse. Set TRIALHOUSE_PROJECT_DIR" in result.stderr


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        ("drop view reporting.change cascade", "Its build is unfinished"),
        ("delete from staging.model_state where model_nm = 'arm'", "Its build is unfinished"),
        ("alter table ledger.writer drop deployment_json", "0.1.0, and needs an upgrade"),
    ],
)
def test_a_run_that_needs_dbt_says_why(customised, damage, reason):
    customised.query(damage)
    with unchanged(customised), pytest.raises(TrialhouseError, match=reason):
        customised.catch_up()


def test_another_folder_is_refused(custom_host, customised, warehouse, monkeypatch):
    monkeypatch.setenv("TRIALHOUSE_PROJECT_DIR", str(project_dir()))
    with pytest.raises(TrialhouseError, match="folder, not to that of trialhouse"):
        verify(customised.database)
    monkeypatch.setenv("TRIALHOUSE_PROJECT_DIR", str(custom_host.folder))
    with pytest.raises(TrialhouseError, match="shop, which has not deployed this warehouse"):
        runner.catch_up(warehouse.database, everything=True)


def test_the_command_builds_and_verifies_with_the_hosts_project(
    custom_host, customised, monkeypatch
):
    customised.query("drop view reporting.change cascade; drop view analytics.shop_invoices")
    monkeypatch.setenv("TRIALHOUSE_PROJECT_DIR", str(custom_host.folder))
    customised.catch_up()
    assert customised.query("select from reporting.change") is not None
    assert verify(customised.database).differences == []
    assert customised.query("select to_regclass('analytics.shop_invoices')") == [(None,)]
    assert customised.query(WRITERS) == [("shop", "prod", "analytics")]
    assert datasets_read_while_blinded(customised) == {"VS"}


@pytest.mark.parametrize("side", ["", "verify_"])
def test_plain_dbt_in_a_clone_is_refused(custom_host, customised, side):
    clone = f"--project-dir {project_dir()} --profiles-dir {project_dir() / 'profiles'}"
    env = {k: v for k, v in dbt_environment(customised.database).items() if k.endswith("_PATH")}
    env |= {"DBT_TARGET_PATH": str(custom_host.folder / "target" / "clone")}
    env |= {"TRIALHOUSE_SIDE_PREFIX": side}
    with unchanged(customised):
        said = custom_host.refusal(customised, f"seed {clone}", target="warehouse", env=env)
    assert "The dbt project shop deployed this warehouse" in said
    assert "trialhouse_take_over" in said


def test_the_warehouse_is_handed_back_and_keeps_what_came_by_vars(customised, tmp_path):
    variables = {"trialhouse_take_over": True}
    variables["trialhouse_columns"] = {"study_subject": {"visit_qty": "number"}}
    customised.dbt("seed", "-s", "source", "--vars", json.dumps(variables))
    assert customised.query(WRITERS) == [("trialhouse", "warehouse", "staging")]

    feed = "study_id,subject_id,visit_qty\nS,S-001,4.5\n"
    assert land(customised, tmp_path, "study_subject.csv", feed, day=2).warnings == []
    customised.catch_up()
    visits = "select max(visit_qty) from dimensional.study_subject_dimension"
    assert customised.query(visits) == [(4.5,)]
    assert datasets_read_while_blinded(customised) == {"LB", "VS"}


def test_a_users_own_vars_win():
    args = with_variables(["run", "--vars={b: null, c: 3}"], {"a": 1, "b": 2})
    assert json.loads(args[-1]) == {"a": 1, "b": None, "c": 3}


@pytest.mark.parametrize(
    ("source", "name", "text"),
    [("sdtm", "lb.csv", LB), ("feed", "study_site.csv", "study_id,site_id\nS,1\n")],
)
def test_a_file_of_a_source_that_is_off_is_refused(customised, tmp_path, source, name, text):
    others = json.dumps([each for each in ("sdtm", "feed") if each != source])
    customised.query(
        "update ledger.writer set deployment_json = "
        "jsonb_set(cast(deployment_json as jsonb), '{settings,trialhouse_sources}', %s)",
        [others],
    )
    with unchanged(customised), pytest.raises(InputRefusedError, match=f"source {source}, which"):
        land(customised, tmp_path, name, text, day=2)
