"""What trialhouse did not make stays as it is, and a prefix gives a warehouse its own schemas."""

from dataclasses import replace

import pytest
from guest_checks import LIVE_SITES, SCHEMAS, contents, site_names, unchanged

from trialhouse.catalogue.schemas import Schemas
from trialhouse.landing.load import load_files
from trialhouse.landing.options import LoadOptions
from trialhouse.postgres.locks import hold_lock
from warehouse import run_command

THEIRS = """
create schema staging; create schema atomic;
create table staging.source as select 'mine' as cd;
create table atomic.tenant as select 1 as tenant_sk, 'mine' as tenant_cd;
create function staging.to_text(jsonb) returns text return 'mine';
"""
OF_TWO = [f"two_{name}" for name in SCHEMAS]
BY_ENVIRONMENT = {"env": {"TRIALHOUSE_SCHEMA_PREFIX": "th_", "DBT_TARGET_PATH": "target/th"}}
BY_VARIABLE = {"variables": {"trialhouse_schema_prefix": "two_"}}


@pytest.fixture(scope="module")
def shared(host, cluster):
    """The user's tables, and beside them two warehouses with a site each."""
    database = cluster.create()
    database.query(THEIRS)
    with unchanged(database, SCHEMAS):
        for prefix, options in {"th_": BY_ENVIRONMENT, "two_": BY_VARIABLE}.items():
            host.dbt(database, "seed", **options)
            database.query(
                f"insert into {prefix}live.study_site (tenant, study_id, site_id, site_nm) "
                f"values ('acme', 'S', '1', 'Of {prefix}')"
            )
            host.dbt(database, "run -s +study_site_detail +tenant", **options)
    yield database
    cluster.drop(database)


def with_prefix(warehouse, prefix):
    return replace(warehouse.database, schemas=Schemas(prefix))


def command_of(database, prefix, *args):
    return run_command(*args, env=database.env | {"TRIALHOUSE_SCHEMA_PREFIX": prefix}).stdout


def test_a_load_is_refused_when_the_names_are_taken(empty_warehouse, tmp_path):
    empty_warehouse.query(THEIRS)
    (tmp_path / "study.csv").write_text("study_id\nS\n")
    with unchanged(empty_warehouse):
        result = empty_warehouse.cli("load", tmp_path / "study.csv")
    assert result.returncode == 1
    for part in ("atomic.tenant", "staging.source", "staging.to_text(jsonb)", "SCHEMA_PREFIX=th_"):
        assert part in result.stderr


def test_a_table_that_took_the_place_of_ours_is_left_alone(host, production):
    production.query(
        "drop table atomic.arm_detail cascade; create table atomic.arm_detail as select 1 as mine"
    )
    with unchanged(production):
        said = host.refusal(production, "run --full-refresh -s arm_detail")
    assert "Nothing was changed. atomic.arm_detail Rename them" in said


def test_two_warehouses_share_no_table(shared):
    schemas = {name.split(".")[0] for name in contents(shared)}
    prefixed = {prefix + name for prefix in ("th_", "two_") for name in SCHEMAS}
    assert schemas - {"public", "staging", "atomic"} == prefixed
    assert site_names(shared, "th_")["1"] == "Of th_"
    assert site_names(shared, "two_") == {"1": "Of two_"}


def test_two_warehouses_share_no_lock(host, shared, tmp_path, monkeypatch):
    (tmp_path / "study_site.csv").write_text("study_id,site_id,site_nm\nS,2,Filed\n")
    # So that a shared lock fails the test, and does not hang it.
    patient = {"PGOPTIONS": "-c lock_timeout=60s"}
    monkeypatch.setenv("PGOPTIONS", patient["PGOPTIONS"])
    with unchanged(shared, OF_TWO), with_prefix(shared, "two_").connect() as other:
        other.execute("select two_ledger.lock()")
        for name in ("runs", "storage", "access"):
            hold_lock(other, name)
        load_files(with_prefix(shared, "th_"), [tmp_path], LoadOptions(tenant="acme"))
        run = f"run -s {LIVE_SITES}"
        host.dbt(shared, run, env=BY_ENVIRONMENT["env"] | patient)
        impatient = {"PGOPTIONS": "-c lock_timeout=100ms"}
        assert "lock timeout" in host.refusal(shared, run, env=impatient, **BY_VARIABLE)
    assert site_names(shared, "th_") == {"1": "Of th_", "2": "Filed"}


def test_a_grant_is_for_one_warehouse(shared):
    shared.query("create role guest_reader")
    try:
        with unchanged(shared, OF_TWO):
            command_of(shared, "th_", "grant", "guest_reader", "--tenant", "acme")
        limited = "select distinct schemaname from pg_policies where roles = '{guest_reader}'"
        assert shared.query(limited) == [("th_atomic",)]
        command_of(shared, "two_", "grant", "guest_reader", "--tenant", "acme")
        command_of(shared, "th_", "revoke", "guest_reader")
        may_read = "select has_table_privilege('guest_reader', %s, 'select')"
        assert shared.query(may_read, ["th_atomic.study_site"]) == [(False,)]
        assert shared.query(may_read, ["two_atomic.study_site"]) == [(True,)]
    finally:
        with shared.connect("trialhouse") as superuser:
            superuser.execute("drop owned by guest_reader; drop role guest_reader")
