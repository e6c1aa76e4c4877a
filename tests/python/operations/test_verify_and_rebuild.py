"""Finding and mending damage, and dbt's own ways to lose history."""

import re

from tracked import dm

from oracle import Delivery, LiveTable, at
from trialhouse.postgres.refresh import begin_run, refresh_private_tables

DAMAGE = """
update atomic.biologic_entity_detail set sex_cd = 'X'
where tenant_sk = staging.tenant_key('zenith');
update atomic.study_subject set load_info_sk = 999999
where tenant_sk = staging.tenant_key('zenith');
update dimensional.study_subject_dimension set dwm_load_info_sk = -1
where tenant_sk = staging.tenant_key('zenith');
delete from dimensional.biologic_entity_study_subject_bridge
where tenant_sk = staging.tenant_key('acme');
update atomic.study_observation set cell_txt = replace(cell_txt, 'ALT', 'AST')
where tenant_sk = staging.tenant_key('masked') and dataset_nm = 'LB';
delete from atomic.study_observation_blinded
where tenant_sk = staging.tenant_key('masked') and cell_txt like '%Rash%';
insert into atomic.tenant values (1, 'intruder');
delete from staging.int_study_legal_sponsor_stream where party_nm = 'Acme';
drop table dimensional.arm_study_protocol_bridge cascade
"""
UNDAMAGED = "select array_agg(cast(xmin as text) order by ctid) from atomic.study_subject_detail"


def test_verify_finds_what_was_damaged_and_rebuild_mends_it_in_place(tracked):
    warehouse = tracked.warehouse
    warehouse.cluster.administer("create role by_hand login")
    warehouse.query("grant usage on schema dimensional to by_hand")
    warehouse.query("grant select on dimensional.biologic_entity_study_subject_bridge to by_hand")
    warehouse.query(DAMAGE)
    person = [{"biologic_entity_id": "W1"}]
    tracked.apply([Delivery("waiting", "biologic_entity", at(1), person)])
    undamaged = warehouse.query(UNDAMAGED)

    result = warehouse.cli("verify")

    assert result.returncode == 1
    assert dict(re.findall(r"^(\w+\.\w+): (.*)", result.stdout, re.MULTILINE)) == {
        "atomic.biologic_entity_detail": "rows differ (2)",
        "atomic.study_observation": "rows differ (2)",
        "atomic.study_observation_blinded": "rows differ (1)",
        "atomic.study_subject": "rows differ (2)",
        "atomic.tenant": "rows differ (1)",
        "dimensional.arm_study_protocol_bridge": "the table is missing",
        "dimensional.biologic_entity_study_subject_bridge": "rows differ (2)",
        "dimensional.study_subject_dimension": "rows differ (2)",
        "staging.int_study_legal_sponsor_stream": "rows differ (1)",
    }, result.stderr
    assert re.search(r"extra .* sex_cd=X ", result.stdout)
    assert "await a run: 1." in result.stdout
    assert "trialhouse rebuild" in result.stderr
    assert warehouse.query("select from pg_namespace where nspname like 'verify%'") == []

    warehouse.cli("rebuild", check=True)

    assert tracked.differences() == []
    assert warehouse.query("select from atomic.tenant where tenant_cd = 'intruder'") == []
    assert warehouse.query(UNDAMAGED) == undamaged
    assert warehouse.query("select from analysis.on_reporting")
    with warehouse.connect("by_hand") as analyst:
        seen = analyst.execute("select from dimensional.biologic_entity_study_subject_bridge")
        assert seen.rowcount == len(warehouse.query("select from analysis.on_bridge")) > 0


def test_rebuild_needs_only_the_ledger_landing_and_the_snapshots(tracked):
    tracked.warehouse.query("drop schema staging, atomic, dimensional, audit, reporting cascade")
    tracked.warehouse.cli("rebuild", check=True)
    assert tracked.differences() == []


def test_an_empty_build_is_refused_and_ends_no_key(tracked):
    result = tracked.warehouse.dbt("build", "--empty", "--select", "+biologic_entity", check=False)
    assert result.returncode == 1
    assert "would end every key" in result.stdout
    held = "select deleted_ind, dbt_valid_to from snapshots.biologic_entity_snapshot"
    assert tracked.warehouse.query(held) == [(0, None)] * 3
    assert tracked.differences() == []


def test_verify_compares_as_of_the_last_refresh_though_a_later_run_has_begun(tracked):
    warehouse = tracked.warehouse
    tracked.apply(
        [dm("acme", 9, "P1", SEX="M"), LiveTable("acme", "trial_resource", [{"resource_id": "R1"}])]
    )
    warehouse.dbt("snapshot", "--select", "trial_resource_snapshot")
    with warehouse.connect() as connection:
        refresh_private_tables(warehouse.database, connection, begin_run(connection))

    result = warehouse.cli("verify")

    assert result.returncode == 0, result.stdout
    assert "await a run: 1." in result.stdout
    assert "an unfinished run has taken them further" in result.stdout
