"""As a package, trialhouse is quiet, lends its models and macros, and keeps its own configs."""

from datetime import date

from guest_checks import LIVE_SITES, SCHEMAS, unchanged

from host_project import PROJECT


def test_a_parse_has_no_warning(first_parse):
    assert "Starting full parse" in first_parse
    assert "warn" not in first_parse.lower()
    assert "deprecat" not in first_parse.lower()


def test_a_contract_is_checked_without_a_warning(host, production):
    said = host.dbt(production, "run --warn-error --full-refresh -s study_subject_detail")
    assert "0 inserted, 0 updated, 0 deleted" in said


def test_a_host_model_reads_the_bridge_from_a_schema_that_the_host_names(production):
    assert production.query("select link_qty from mart.shop_link_count") == [(2,)]


def test_a_host_model_computes_a_key_with_the_public_macros(production):
    found = (
        "select site_id, opened_dt from analytics.shop_wanted_site natural join atomic.study_site"
    )
    assert production.query(found) == [("1", date(2024, 3, 1))]


def test_a_host_model_is_maintained_like_one_of_ours(host, production):
    counts = "select study_id, site_qty from analytics.shop_site_count order by 1"
    assert production.query(counts) == [("S", 2)]
    production.query("insert into live.study_site (study_id, site_id) values ('T', '1')")
    said = host.dbt(production, f"run -s {LIVE_SITES} site_count")
    assert "analytics.shop_site_count" in said
    assert production.query(counts) == [("S", 2), ("T", 1)]


def test_the_hosts_own_model_needs_no_rights_and_may_be_empty(host, production, colleague):
    with unchanged(production, SCHEMAS):
        host.dbt(production, "build -s invoices --empty", target="dev", role=colleague)
    owner = "select viewowner from pg_views where schemaname = 'ann' and viewname = 'shop_invoices'"
    assert production.query(owner) == [(colleague,)]


def test_the_hosts_own_model_makes_no_warehouse(host, first_parse, empty_warehouse):
    host.dbt(empty_warehouse, "run -s invoices")
    schemas = "select nspname from pg_namespace where nspname !~ '^(pg_|information_|public)'"
    assert empty_warehouse.query(schemas) == [("analytics",)]


def test_configs_that_reach_into_the_package_are_refused(host, production):
    configs = """
models: {trialhouse: {atomic: {study_site: {study_site_detail: {+materialized: table}}}}}
snapshots: {trialhouse: {study_site_snapshot: {+hard_deletes: invalidate, +alias: sites}}}
seeds: {trialhouse: {source: {+schema: elsewhere}}}
"""
    apart = {"DBT_TARGET_PATH": "target/configs"}
    with host.having("dbt_project.yml", PROJECT + configs), unchanged(production, SCHEMAS):
        said = host.refusal(production, "run -s study_site_detail", env=apart)
    assert "study_site_detail has materialized: table" in said
    assert "study_site_snapshot has hard_deletes: invalidate" in said
    assert "study_site_snapshot has alias: sites" in said
    assert "source would be built in warehouse.elsewhere" in said


def test_a_host_model_with_the_name_of_one_of_ours_is_not_read_in_its_place(host, production):
    apart = {"DBT_TARGET_PATH": "target/namesake"}
    with host.having("models/study_site.sql", "select 1 as id"), unchanged(production, SCHEMAS):
        said = host.refusal(production, "run -s study_site_dimension", env=apart)
    assert "would read model.shop.study_site in place of its own" in said
    assert "require_ref_searches_node_package_before_root" in said
