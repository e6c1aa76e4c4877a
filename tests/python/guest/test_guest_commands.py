"""No command of dbt's loses history, and what is lost otherwise stops the run."""

import pytest
from guest_checks import LIVE_SITES, SCHEMAS, land, site_names, unchanged

HISTORY = {"1": "Filed", "2": "Old > New"}


def test_clone_is_refused_for_each_kind_of_node(host, production):
    nodes = "study_site_snapshot study_site_detail stg_live__study_site join_type enrolment"
    with unchanged(production, SCHEMAS):
        said = host.refusal(
            production, f"clone --state prod_state --full-refresh -s {nodes} invoices", target="dev"
        )
    for node in nodes.split():
        assert f".{node} with a view, so it is refused" in said
    assert production.query("select * from ann.shop_invoices") == [(1,)]


def test_empty_is_refused_when_a_node_of_ours_is_selected(host, production):
    with unchanged(production):
        said = host.refusal(production, "build --empty -s study_site_snapshot study_site_detail")
    assert "--exclude package:trialhouse" in said


def test_a_full_refresh_keeps_history_and_analysts_views(host, production):
    production.query(
        "create view public.mine as select site_nm, cd "
        "from atomic.study_site_detail, staging.source where cd = 'live' and site_nm = 'Old'"
    )
    with unchanged(production, ["landing", "live", "snapshots"]):
        host.dbt(production, "seed --full-refresh")
        host.dbt(production, "snapshot -s study_site_snapshot")
        nodes = f"study_site_snapshot {LIVE_SITES} --indirect-selection=empty"
        host.dbt(production, f"build --full-refresh -s {nodes}")
    assert site_names(production) == HISTORY
    assert production.query("select * from public.mine") == [("Old", "live")]


def test_retry_makes_the_same_checks_and_finishes_a_failed_run(host, production):
    snapshot = "alter table snapshots.study_site_snapshot"
    production.query("update live.study_site set site_nm = 'Newer'")
    production.query(f"{snapshot} add constraint fault check (site_nm <> 'Newer')")
    host.refusal(production, f"run -s {LIVE_SITES}")

    production.query(f"{snapshot} drop constraint fault; {snapshot} set schema public")
    with unchanged(production):
        assert "Restore them from a backup" in host.refusal(production, "retry")

    production.query("alter table public.study_site_snapshot set schema snapshots")
    host.dbt(production, "retry")
    assert site_names(production) == HISTORY | {"2": "Old > New > Newer"}
    runs = "select status_cd from ledger.run order by load_info_sk desc limit 2"
    assert production.query(runs) == [("succeeded",), ("failed",)]


@pytest.mark.parametrize(
    ("loss", "table"),
    [
        ("drop table {} cascade", "snapshots.study_site_snapshot"),
        ("truncate {}", "snapshots.study_site_snapshot"),
        ("drop table {} cascade", "landing.feed_study_site"),
    ],
)
def test_a_lost_table_stops_the_run(host, production, loss, table):
    production.query(loss.format(table))
    with unchanged(production):
        said = host.refusal(production, f"run --full-refresh -s {LIVE_SITES}")
    assert f"Nothing was changed. {table} Restore them from a backup" in said


def test_a_restored_table_is_taken_back_and_one_that_was_empty_is_made_anew(host, production):
    production.query(
        "create table public.backup as table snapshots.study_site_snapshot;"
        "drop table snapshots.study_site_snapshot, snapshots.arm_snapshot;"
        "create table snapshots.study_site_snapshot as table public.backup"
    )
    host.dbt(production, f"run --full-refresh -s {LIVE_SITES}")
    assert site_names(production) == HISTORY
    assert production.query("table snapshots.arm_snapshot") == []


def test_an_accepted_loss_leaves_history_and_its_file_can_come_again(host, production, tmp_path):
    production.query("drop table snapshots.study_site_snapshot, landing.feed_study_site cascade")
    sites = f"run -s stg_feed__study_site {LIVE_SITES}"
    host.dbt(production, sites, variables={"trialhouse_accept_loss": True})
    assert site_names(production) == {"2": "New"}
    land(production, tmp_path, "study_site.csv", "study_id,site_id,site_nm\nS,1,Filed\n")
    host.dbt(production, sites)
    assert site_names(production) == {"1": "Filed", "2": "New"}


@pytest.mark.parametrize("table", ["sdtm_dm_row", "dataset_part"])
def test_dm_is_lost_with_either_of_its_tables_and_can_come_again(host, production, tmp_path, table):
    in_force = """
        select usubjid from landing.sdtm_dm inner join landing.delivery using (load_info_sk)
        where withdrawn_num is null
    """
    land(production, tmp_path, "dm.csv", "STUDYID,USUBJID\nLOST,P1\n")
    production.query(f"truncate landing.{table}")
    host.dbt(production, "run -s tenant", variables={"trialhouse_accept_loss": True})
    assert production.query("select from landing.delivery where dataset_nm = 'dm'")
    assert production.query(in_force) == []
    land(production, tmp_path, "dm.csv", "STUDYID,USUBJID\nLOST,P1\n")
    assert production.query(in_force) == [("P1",)]
