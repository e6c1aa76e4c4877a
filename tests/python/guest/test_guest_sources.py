"""A host project that lists the built-in sources which it uses."""

import json
import re

import pytest
from guest_checks import land, site_names, unchanged

NONE, FEEDS, TABLES = ({"trialhouse_sources": names} for names in ([], ["feed"], ["table"]))
BUILD = "build --exclude-resource-type test --exclude-resource-type unit_test"
DM = "STUDYID,DOMAIN,USUBJID,SEX\nS,DM,S-009,F\n"
SITES = "study_id,site_id,site_nm\nS,1,{}\n"
FILES = {
    "study_site.csv": SITES.format("Old"),
    "study_subject.csv": "study_id,subject_id,site_id\nS,S-0001,1\nS,S-2,1\nS,S-3,1\n",
    "biologic_entity_study_subject.csv": (
        "biologic_entity_id,study_id,subject_id,relationship_type_cd\n"
        "P-1,S,S-0001,PARTICIPANT\nP-2,S,S-2,PARTICIPANT\nP-3,S,S-3,PARTICIPANT\n"
    ),
}


def manifest_of(host, warehouse, variables):
    host.dbt(warehouse, "parse --warn-error", variables=variables)
    return json.loads((host.artifacts(variables=variables) / "manifest.json").read_text())


@pytest.fixture(scope="module")
def fed_original(host, cluster, tmp_path_factory):
    """It has never had another source than feeds."""
    built, files = cluster.create(), tmp_path_factory.mktemp("files")
    host.dbt(built, BUILD, variables=FEEDS)
    for name, text in FILES.items():
        land(built, files, name, text)
    land(built, files, "study_site.csv", SITES.format("New"), day=2)
    host.dbt(built, "run", variables=FEEDS)
    yield built
    cluster.drop(built)


@pytest.fixture
def fed(cluster, fed_original):
    copy = cluster.create(fed_original)
    yield copy
    cluster.drop(copy)


def test_sources_that_are_off_have_no_node(host, template):
    manifest = manifest_of(host, template, NONE)
    assert {each["source_name"] for each in manifest["sources"].values()} == {"landing", "ledger"}
    nodes = manifest["nodes"] | manifest["unit_tests"] | manifest["exposures"]
    names = [node["name"] for node in nodes.values() if node["config"]["enabled"]]
    of_sources = "^stg_(sdtm|usdm|ctgov|feed|live|dataset)|^d[ms]_|snapshot|dataset_|_observation$"
    assert {name for name in names if re.search(of_sources, name)} == {
        "dataset_key",  # A seed.
        "stg_feed__biologic_entity_biologic_entity",  # These two are for `trialhouse same`.
        "stg_feed__study_study",
    }


def test_declared_tables_alone_bring_the_whole_datasets(host, empty_warehouse, tmp_path):
    host.dbt(empty_warehouse, BUILD, variables=TABLES)
    (tmp_path / "kits.csv").write_text("kit,lot\nK-1,7\n")
    options = ["--dataset", "kits", "--key", "kit", "--study", "S"]
    empty_warehouse.cli("load", tmp_path / "kits.csv", *options, check=True)
    assert empty_warehouse.query("select dataset_nm from reporting.dataset_row") == [("KITS",)]


@pytest.mark.parametrize(
    ("listed", "problem"),
    [(["sdtm", "stdm"], "has `stdm`, which is no"), ("sdtm", "is no list"), (None, "is no list")],
)
def test_a_wrong_list_is_refused_at_parse(host, template, listed, problem):
    said = host.refusal(template, "parse", variables={"trialhouse_sources": listed})
    assert f"trialhouse_sources {problem}" in said
    assert "List any of sdtm, table, usdm, ctgov, feed, live" in said


def test_turning_off_a_source_that_holds_data_is_refused(host, production):
    production.query("update landing.delivery set withdrawn_num = 99 where source_cd = 'sdtm'")
    production.query("insert into live.arm (study_id, arm_cd) values ('S', 'A')")
    production.query("delete from live.study_site")
    with unchanged(production):
        said = host.refusal(production, "run -s tenant", variables=NONE)
    for line in (
        "feed: it has deliveries sdtm: it has deliveries",
        "live: snapshots.study_site_snapshot has rows live: live.arm has rows",
        "Add feed and sdtm and live to trialhouse_sources.",
    ):
        assert line in said


def test_inputs_need_no_source_and_their_rows_are_not_left_out(host, empty_warehouse):
    own, log = empty_warehouse, "select * from public.site_log"
    own.query(
        "create table public.site_log as select 'S' as study_id, '1' as site_id, 'Old' as site_nm,"
        " timestamp '2024-01-01' as changed_at"
    )
    inputs = [
        {"model": "site_log", "entity": "study_site", "kind": "changes"},
        {"model": "arms", "entity": "arm", "kind": "current"},
    ]
    with (
        host.having("models/site_log.sql", log),
        host.having("models/arms.sql", "select 'S' as study_id, 'A' as arm_cd"),
    ):
        host.dbt(own, "build", variables=NONE | {"trialhouse_inputs": inputs})
        own.query("insert into public.site_log values ('S', '1', 'New', '2024-02-01')")
        host.dbt(own, "run", variables=NONE | {"trialhouse_inputs": inputs})
    assert site_names(own) == {"1": "Old > New"}

    said = host.refusal(own, "run -s tenant", variables=NONE)
    assert (
        "feed: a former input of study_site has deliveries live: snapshots.arm_snapshot has rows "
        "Add feed and live to trialhouse_sources."
    ) in said


def test_sources_can_be_turned_off_and_on_again(host, warehouse, tmp_path):
    host.dbt(warehouse, "run", variables=FEEDS)
    land(warehouse, tmp_path, "study_subject.csv", FILES["study_subject.csv"])
    host.dbt(warehouse, "run", variables=FEEDS)
    assert warehouse.query("select reader_nm from staging.changed_key") == []

    host.dbt(warehouse, "run")
    land(warehouse, tmp_path, "dm.csv", DM)
    host.dbt(warehouse, "run")
    assert warehouse.query("select subject_id from atomic.study_observation") == [("S-009",)]


def test_a_source_can_be_turned_on_later(host, fed, tmp_path):
    fed.query("insert into live.study_site values ('acme', 'S', '2', 'Live')")
    host.dbt(fed, "run")
    assert site_names(fed) == {"1": "Old > New", "2": "Live"}
    land(fed, tmp_path, "dm.csv", DM)
    host.dbt(fed, "run")
    assert fed.query("select subject_id from reporting.dataset_row") == [("S-009",)]


def test_commands_answer_without_whole_datasets(fed, tmp_path):
    def say(*args):
        return fed.cli(*args, "--tenant", "acme", check=True).stdout

    assert "study_site" in say("status")
    assert "P-1" in say("findings")
    assert "S-0001" in say("history", "P-1")
    assert "3 subjects" in say("enrolment", "S")
    assert "New" in say("changes", "S", "--from", "2024-01-01")
    say("export", "S", "--dimensional", "-o", tmp_path / "star")
    assert "S-3" in (tmp_path / "star" / "study_subject_dimension.csv").read_text()
    say("report", "-o", tmp_path / "report.html")
    assert "Compared with how things stood" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    "command",
    ["safety S", "visits S", "sites S", "compare S", "export S -o out", "report --subject S-0001"],
)
def test_a_command_that_needs_whole_datasets_names_their_source(fed_original, tmp_path, command):
    result = fed_original.cli(*command.split(), "--tenant", "acme", cwd=tmp_path)
    assert result.returncode == 1
    (line,) = result.stderr.splitlines()
    assert "needs the source sdtm" in line


def test_people_are_joined_and_erased_without_sdtm(fed, tmp_path):
    fed.cli(
        "same", "person", "P-2", "P-3", "--reason", "One person.", "--tenant", "acme", check=True
    )
    assert fed.query("select count(*) from atomic.biologic_entity_biologic_entity") == [(1,)]
    fed.cli("erase", "P-1", "--yes", "--reason", "Asked.", "--tenant", "acme", check=True)
    land(fed, tmp_path, "study_site.csv", "study_id,site_id,note\nS,1,Ask S-0001\n", day=3)
    assert fed.query("select subject_id from atomic.study_subject order by 1") == [
        ("S-2",),
        ("S-3",),
    ]
    assert not fed.query("select 1 from landing.feed_study_site where other::text like '%S-0001%'")


def test_verify_and_replay_build_the_same_few_models(host, fed):
    env = fed.env | {"TRIALHOUSE_PROJECT_DIR": str(host.folder)}
    fed.cli("verify", env=env, check=True)
    fed.cli("replay", "--known-at", "2100-01-01", env=env, check=True)
    assert site_names(fed, "replay_") == {"1": "Old > New"}
