"""Targets `prod` and `dev` in one database."""

import shutil

import pytest
from guest_checks import LIVE_SITES, SCHEMAS, contents, land, site_names, unchanged

from trialhouse.catalogue.project import project_dir
from trialhouse.operations import erasure
from warehouse import OWNER

NAMED = {"trialhouse_production_target": "prod"}
DEV = {"target": "dev", "variables": NAMED}


@pytest.fixture(scope="module")
def sandboxed_original(host, cluster, production_original, tmp_path_factory):
    """A sandbox with an edited staging model, built while production had work waiting."""
    built = cluster.create(production_original)
    built.query("update live.study_site set site_nm = 'Unseen'")
    files = tmp_path_factory.mktemp("files")
    land(built, files, "study_site.csv", "study_id,site_id,site_nm\nS,1,Refiled\n", day=2)
    with unchanged(built, [*SCHEMAS, "analytics"]):
        nodes = "+study_site_detail +biologic_entity_detail site_count"
        host.dbt(built, f"build --indirect-selection=empty -s {nodes}", **DEV)
    shutil.copytree(host.artifacts(**DEV), host.folder / "dev_state")
    yield built
    cluster.drop(built)


@pytest.fixture
def sandboxed(cluster, sandboxed_original):
    copy = cluster.create(sandboxed_original)
    yield copy
    cluster.drop(copy)


def test_a_second_target_is_refused_before_it_writes(host, production):
    production.query("update live.study_site set site_nm = 'Unseen'")
    with unchanged(production):
        said = host.refusal(production, f"run -s {LIVE_SITES}", target="dev")
    assert "through target prod (schema analytics). Target dev (schema ann) would" in said
    assert "Set the var trialhouse_production_target" in said


def test_the_command_writes_through_the_hosts_target(host, production, monkeypatch):
    monkeypatch.setenv("TRIALHOUSE_PROJECT_DIR", str(host.folder))
    production.query("update live.study_site set site_nm = 'Newer'")
    production.dbt("run", "-s", *LIVE_SITES.split())
    assert site_names(production)["2"] == "Old > New > Newer"


def test_a_sandbox_reads_what_has_landed_and_takes_no_snapshot(sandboxed):
    assert site_names(sandboxed, "ann_") == {"1": "Filed > Refiled", "2": "Old > New"}
    assert site_names(sandboxed) == {"1": "Filed", "2": "Old > New"}
    assert sandboxed.query("select site_qty from ann.shop_site_count") == [(2,)]


def test_an_edited_staging_model_changes_the_sandbox_alone(host, sandboxed, tmp_path):
    package = host.folder / "dbt_packages" / "trialhouse"
    for part in ("macros", "models", "seeds", "snapshots", "tests"):
        shutil.copytree(package / part, tmp_path / part, ignore=shutil.ignore_patterns("python"))
    shutil.copy(package / "dbt_project.yml", tmp_path)
    model = tmp_path / "models" / "staging" / "feed" / "stg_feed__study_site.sql"
    model.write_text(f"select * from ({model.read_text()}) as whole where site_nm <> 'Filed'")
    package.unlink()
    package.symlink_to(tmp_path)
    try:
        with unchanged(sandboxed, SCHEMAS):
            host.dbt(sandboxed, f"run -s stg_feed__study_site {LIVE_SITES}", **DEV)
    finally:
        package.unlink()
        package.symlink_to(project_dir())
    assert site_names(sandboxed, "ann_")["1"] == "Refiled"


def test_a_role_that_only_reads_production_builds_a_sandbox_that_erase_names(
    host, production, colleague
):
    production.cluster.administer(f"grant pg_read_all_data to {colleague}")
    try:
        command = "run --defer --favor-state --state prod_state -s study_site_detail"
        host.dbt(production, command, role=colleague, **DEV)
    finally:
        production.cluster.administer(f"revoke pg_read_all_data from {colleague}")
    built = production.query("select site_nm from ann_atomic.study_site_detail order by 1")
    assert built == [("Filed",), ("New",), ("Old",)]

    production.cluster.administer(f"revoke {colleague} from {OWNER}")
    with production.connect("trialhouse") as superuser:
        superuser.execute(f"grant usage on schema ann_staging to {OWNER}")
        superuser.execute(f"grant select on all tables in schema ann_staging to {OWNER}")
    plan = erasure.plan_erasure(production.database, "acme", "S-001")
    assert plan.closed_sandboxes == ["ann_staging"]


def test_production_never_defers_to_a_sandbox(host, sandboxed):
    command = "run --defer --favor-state --state dev_state --full-refresh -s study_site_detail"
    with unchanged(sandboxed, ["atomic"]):
        said = host.refusal(sandboxed, command)
    assert "--defer would fill the warehouse's study_site_detail from" in said


def test_erase_reaches_a_sandbox(sandboxed):
    def tables_with(person):
        return {name for name, found in contents(sandboxed).items() if person in str(found)}

    assert "ann_atomic.biologic_entity" in tables_with("S-001")
    plan = erasure.plan_erasure(sandboxed.database, "acme", "S-001")
    erasure.erase(sandboxed.database, plan, "Asked")
    assert tables_with("S-001") == set()
    assert sandboxed.query("select sex_cd from ann_atomic.biologic_entity_detail") == [("M",)]
