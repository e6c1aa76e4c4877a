"""The models on a cluster: their rows, their layout and their plans."""

import pytest
from plans import explain, recorded_writes
from twins import ROUNDS, TENANTS, public_rows, unequal

from oracle.comparer import TABLES

BRIDGE = "dimensional.biologic_entity_study_subject_bridge"


@pytest.mark.parametrize("round_num", range(ROUNDS))
def test_the_cluster_agrees_with_the_brute_force_model(twins, round_num):
    assert twins.faults[round_num][:20] == []


def test_rows_and_keys_equal_those_on_plain_postgresql(twins):
    sharded, plain = map(public_rows, twins.both)
    print(f"{sum(rows.total() for rows in plain.values())} rows in {len(plain)} tables and views")
    assert [name for name in TABLES if not plain[name]] == []
    assert unequal(sharded, plain) == []


def test_dbt_test_passes(twins):
    summary = twins.citus.dbt("test").stdout.splitlines()[-1]
    print(summary)
    assert "ERROR=0 SKIP=0" in summary and "PASS=0" not in summary


def test_tenants_rows_are_co_located_and_the_rest_is_copied(twins):
    layouts = twins.citus.query(
        """
        select cast(cast(pg_class.oid as regclass) as text), partmethod, colocationid
        from pg_class left join pg_dist_partition on logicalrelid = pg_class.oid
        where relkind = 'r' and cast(relnamespace as regnamespace)::text
            in ('landing', 'staging', 'atomic', 'dimensional', 'audit')
        """
    )
    assert [name for name, method, _ in layouts if method is None] == ["staging.model_state"]
    copied = {name for name, method, _ in layouts if method == "n" and "staging." not in name}
    shared = {"atomic.code", "atomic.tenant", "atomic.load_info", "dimensional.calendar_dimension"}
    assert copied == shared
    assert len({group for _, method, group in layouts if method == "h"}) == 1


def test_only_on_the_cluster_a_primary_key_ends_with_the_tenant(twins):
    query = (
        f"select pg_get_constraintdef(oid) from pg_constraint where conrelid = '{BRIDGE}'::regclass"
    )
    (sharded,), (plain,) = (
        warehouse.query(f"{query} and contype = 'p'")[0] for warehouse in twins.both
    )
    assert "tenant_sk" not in plain
    assert sharded == plain.replace(")", ", tenant_sk)")


def test_both_workers_hold_rows(citus, twins):
    assert twins.citus.query("select count(*) from atomic.tenant")[0][0] >= len(TENANTS)
    for table in ("landing.sdtm_dm_row", "atomic.study_subject_detail", BRIDGE):
        held = twins.citus.query(
            """
            select nodename, nodeport, sum(cast(result as integer))
            from run_command_on_placements(%s, 'select count(*) from %%s')
            group by 1, 2 order by 1, 2
            """,
            [table],
        )
        print(table, held)
        assert {(host, port) for host, port, row_qty in held if row_qty} == set(citus.workers)


@pytest.mark.parametrize("round_num", [0, ROUNDS - 1], ids=["first build", "later build"])
def test_tables_are_written_on_the_workers_and_no_shards_are_pulled(twins, round_num):
    with twins.citus.connect() as connection:
        writes = recorded_writes(connection, twins.runs[round_num])
    public = [each for each in writes if each.table in TABLES]
    print(f"{len(writes)} writes, {len(public)} of them to atomic and dimensional tables")
    assert BRIDGE in {each.table for each in public}
    assert [each.table for each in public if each.task_qty < 2] == []
    # These match their queue, a list of run numbers, with a snapshot on the coordinator.
    pulling = [each for each in writes if each.pulls_shards]
    assert [(w.model, w.table) for w in pulling if not w.model.startswith("stg_live__")] == []


@pytest.mark.parametrize(
    "source",
    [
        "select * from (select *, rank() over (order by study_id) from atomic.study) as ranked",
        "select * from atomic.study where study_id in (select study_id from atomic.arm)",
    ],
    ids=["window", "join"],
)
def test_the_plans_show_a_statement_that_forgets_the_tenant(twins, source):
    columns = "study_sk, study_id, tenant_sk, load_info_sk"
    statement = f"insert into atomic.study ({columns}) select {columns} from ({source}) as rows"
    with twins.citus.connect() as connection:
        assert explain(connection, "study", statement).pulls_shards
