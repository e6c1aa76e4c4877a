"""A worker that goes down costs a run, and no row."""

import os
import shlex
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from threading import Timer

import pytest
from twins import ROUNDS, public_rows, unequal

CONTROL_VARIABLE = "TRIALHOUSE_TEST_CITUS_PG_CTL"
HELD_UP = "staging.int_biologic_entity_stream"
_IS_WAITING = f"select from pg_locks where relation = '{HELD_UP}'::regclass and not granted"


@pytest.fixture
def pg_ctl():
    if not (command := os.environ.get(CONTROL_VARIABLE)):
        pytest.skip(f"needs {CONTROL_VARIABLE}: pg_ctl with the options for one of the workers")
    return lambda *args: subprocess.run([*shlex.split(command), *args], check=True, cwd="/")


def test_a_worker_killed_during_a_run_loses_nothing(pg_ctl, twins):
    twins.send(ROUNDS)
    started = datetime.now(UTC).replace(tzinfo=None)
    with ThreadPoolExecutor() as pool, twins.citus.connect(autocommit=False) as holder:
        # A model that waits here has already written its work tables on the workers.
        holder.execute("set citus.enable_ddl_propagation = off")
        holder.execute(f"lock table {HELD_UP} in share mode")
        run = pool.submit(twins.citus.dbt, "run", check=False)
        while not holder.execute(_IS_WAITING).rowcount:
            assert not run.done(), run.result().stdout[-3000:]
            time.sleep(0.2)
        pg_ctl("stop", "--mode=immediate")
        try:
            holder.close()
            print(run.result().stdout.splitlines()[-1])
        finally:
            pg_ctl("start")
    assert run.result().returncode == 1
    assert twins.against_brute_force() != []

    # The twin has the killed run too, so that later numbers agree.
    twins.plain.dbt("run")
    twins.build(since=started)
    assert twins.faults[-1][:20] == []
    print("after the restart:", len(twins.faults[-1]), "differences from the brute-force model")
    assert unequal(*map(public_rows, twins.both)) == []


def test_nobody_reads_on_while_a_worker_lags_behind_a_commit(citus, twins):
    """This is the state after a worker has died between the two phases of a commit."""
    name, worker, gid = twins.citus.name, citus.workers[0], "citus_0_1_1_0"
    with citus.connect(name, worker) as lagging, citus.connect(name) as coordinator:
        with coordinator.transaction():
            coordinator.execute("lock table pg_dist_transaction")  # Holds back Citus's recovery.
            lagging.execute(f"begin; create table late (); prepare transaction '{gid}'")
            coordinator.execute(
                "insert into pg_dist_transaction (groupid, gid)"
                " select groupid, %s from pg_dist_node where (nodename, nodeport) = (%s, %s)",
                [gid, *worker],
            )
        recovery = Timer(3, coordinator.execute, ["select recover_prepared_transactions()"])
        recovery.start()
        twins.citus.query("select ledger.lock()")
        is_committed = lagging.execute("select to_regclass('late') is not null").fetchone()[0]
        recovery.join()
    assert is_committed
