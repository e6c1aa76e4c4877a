"""Real processes, stopped at a chosen statement by a lock that the test holds."""

from dataclasses import replace
from pathlib import Path

from processes import (
    crash_server,
    no_writes_to,
    start,
    start_load,
    succeeds,
    wait_until,
    waiting_for,
)
from tracked import NO_TESTS, dm

from oracle import Delivery, LiveTable, at
from states import read_state

BRIDGE = "dimensional.biologic_entity_study_subject_bridge"
DELIVERIES = "select count(*) from landing.delivery"


def test_a_killed_loader_run_or_server_leaves_the_state_before_it(tracked):
    warehouse = tracked.warehouse
    landed, before = warehouse.query(DELIVERIES), read_state(warehouse)
    first, second = dm("acme", 2, "P1", "P3", SEX="M"), dm("acme", 1.5, "P2", "P4", SEX="U")

    with no_writes_to(warehouse, "landing.sdtm_dm_row"):
        loader = start_load(warehouse, first, tracked.folder)
        wait_until(lambda: waiting_for(warehouse, "landing.sdtm_dm_row"), loader)
        loader.kill()
        loader.communicate()
    assert warehouse.query(DELIVERIES) == landed

    with no_writes_to(warehouse, "atomic.study_subject_detail"):
        command = start_load(warehouse, first, tracked.folder)
        wait_until(lambda: waiting_for(warehouse, "atomic.study_subject_detail"), command)
        command.kill()
        command.communicate()
        wait_until(lambda: not waiting_for(warehouse, "atomic.study_subject_detail"))
    assert read_state(warehouse) == before

    with no_writes_to(warehouse, BRIDGE):
        command = start_load(warehouse, second, tracked.folder)
        wait_until(lambda: waiting_for(warehouse, BRIDGE), command)
        assert read_state(warehouse) == before
        crash_server(warehouse)
    assert "Traceback" not in command.communicate()[0]
    assert (command.returncode, read_state(warehouse)) == (1, before)

    tracked.events += [first, second]
    assert tracked.differences() != []
    warehouse.catch_up()
    assert tracked.differences() == []


def test_of_two_loads_of_one_stream_and_time_one_lands(tracked):
    warehouse = tracked.warehouse
    rivals = [replace(dm("acme", 2, "P1", SEX=sex), replace=False) for sex in "FFM"]
    waiting = "select from pg_locks where locktype = 'advisory' and not granted"
    with warehouse.connect(autocommit=False) as holder:
        holder.execute("select ledger.lock()")
        loaders = []
        for delivery in rivals:
            loaders.append(start_load(warehouse, delivery, tracked.folder, "--no-run"))
            wait_until(lambda: len(warehouse.query(waiting)) == len(loaders), *loaders)

    assert "Landed 1 delivery" in succeeds(loaders[0])
    assert "Nothing new to land" in succeeds(loaders[1])
    assert "with different content" in loaders[2].communicate()[0]


def test_twenty_runs_in_pairs_on_four_threads_while_deliveries_land(tracked):
    warehouse = tracked.warehouse
    models = ["biologic_entity_snapshot", "stg_live__biologic_entity", "load_info"]
    models += ["int_biologic_entity_stream", "biologic_entity", "biologic_entity_detail"]
    models += ["biologic_entity_dimension", BRIDGE.partition(".")[2]]
    script = Path(__file__).with_name("repeat_dbt.py")
    pair = [
        start(warehouse, script, "build", *NO_TESTS, "--threads=4", "-s", *models) for _ in "ab"
    ]

    def both_are_ready() -> None:
        for process in pair:
            assert (line := process.stdout.readline()) == "ready\n", line + process.communicate()[0]

    both_are_ready()
    for day in range(2, 12):
        person = {"biologic_entity_id": "P1", "race_cd": f"day {day}"}
        tracked.apply([LiveTable("acme", "biologic_entity", [person])])
        with tracked.snapshotting():
            for process in pair:
                print(file=process.stdin, flush=True)
            if day < 11:
                tracked.apply([Delivery("zenith", "biologic_entity", at(20 - day), [person])])
            both_are_ready()
    for process in pair:
        succeeds(process)

    open_rows = """
        select max(qty) from (
            select count(*) as qty from snapshots.biologic_entity_snapshot
            where dbt_valid_to is null group by live_key
        ) as keys
    """
    assert warehouse.query(open_rows) == [(1,)]
    assert tracked.differences() == []
