"""Kills and races the product at random, and compares the warehouse with the brute-force model.

The seed fixes the input and the order of events. Where a kill strikes also depends on the machine.
`make soak` runs it, with the tests' helpers on the path.
"""

import argparse
import re
import sys
import tempfile
import time
from collections import Counter, deque
from collections.abc import Callable
from pathlib import Path
from random import Random

from processes import (
    Process,
    crash_server,
    start_command,
    start_load,
    start_plain_dbt,
    succeeds,
    wait_until,
)
from tracked import NO_TESTS, Tracked, now

from oracle import Delivery, Event, LiveTable, observe_snapshot, random_events
from states import read_state
from trialhouse.postgres.connection import Connection
from warehouse import Cluster

TENANTS = 12
EVENTS_PER_STEP = 3
STEPS_PER_COMPARISON = 5
PLAIN_SHARE = 1 / 3  # Of the runs. The others go through the command, which is quicker.
NO_FILES = ("--no-write-json", "--log-level-file=none")

_STARTED = re.compile(r"(\d+) of (\d+) START (?!hook)")
_LOADER_IS_WRITING = """
select count(*) from pg_stat_activity where backend_xid is not null and application_name <> 'dbt'
"""
_REFRESHING = """
select from pg_stat_activity where query like '%staging.refresh(%' and pid <> pg_backend_pid()
    and state <> 'idle'
"""
_RUN_SECONDS = """
select extract(epoch from finished_ts - started_ts) from ledger.run order by load_info_sk desc
"""


def ask(connection: Connection, query: str) -> float:
    return float(connection.execute(query).fetchone()[0])


class Soak:
    def __init__(self, tracked: Tracked, seed: int, step_qty: int) -> None:
        self.tracked, self.warehouse, self.random = tracked, tracked.warehouse, Random(seed)
        self.done: Counter[str] = Counter()
        self.run_seconds, self.round_start = 1.0, now()
        # Enough for the steps that are repeated, since their victim had ended before the kill.
        count = 20 + step_qty * EVENTS_PER_STEP * 4 // TENANTS
        stories = [
            random_events(f"tenant {n}", seed * TENANTS + n, count=count, live=n % 4 == 1)
            for n in range(TENANTS)
        ]
        mixed = [event for same_turn in zip(*stories, strict=True) for event in same_turn]
        self.live = deque(event for event in mixed if isinstance(event, LiveTable))
        self.landing = deque(event for event in mixed if not isinstance(event, LiveTable))

    def take(self, qty: int) -> list[Event]:
        return [self.landing.popleft() for _ in range(qty)]

    def next_delivery(self) -> Delivery:
        while not isinstance(self.landing[0], Delivery):
            self.tracked.apply(self.take(1))
        return self.landing.popleft()

    def is_caught(self, process: Process) -> bool:
        """Wait a random moment more. False if the process has ended by then."""
        time.sleep(self.random.uniform(0, 0.05))
        if process.poll() is None:
            return True
        succeeds(process)
        return False

    def kill_loader(self) -> bool:
        delivery = self.next_delivery()
        with self.warehouse.connect() as watcher:
            loader = start_load(self.warehouse, delivery, self.tracked.folder, "--no-run")
            while loader.poll() is None and not ask(watcher, _LOADER_IS_WRITING):
                time.sleep(0.005)
        if caught := self.is_caught(loader):
            loader.kill()
            loader.communicate()
        self.tracked.apply([delivery])  # As the scheduler would: send it again.
        return caught

    def kill_dbt(self) -> bool:
        return self.break_run(lambda dbt: dbt.kill())

    def kill_server(self) -> bool:
        return self.break_run(lambda _: crash_server(self.warehouse))

    def break_run(self, strike: Callable[[Process], None]) -> bool:
        """Strike a run. The tables must be as they were before it, or have taken in all."""
        self.tracked.apply(self.take(EVENTS_PER_STEP))
        before = read_state(self.warehouse)
        caught = (
            self.strike_refresh(strike) if self.random.random() < 0.5 else self.strike_node(strike)
        )
        wait_until(lambda: not self.warehouse.query(_REFRESHING))
        if read_state(self.warehouse) != before:
            self.tracked.events.append(self.snapshots_so_far())
            assert not (wrong := self.tracked.differences()), wrong[:40]
            self.tracked.events.pop()
            self.done["after, though killed"] += caught
        else:
            self.done["before"] += 1
        return caught

    def snapshots_so_far(self) -> Event:
        with self.warehouse.connect() as connection:
            return observe_snapshot(connection, self.round_start)

    def strike_refresh(self, strike: Callable[[Process], None]) -> bool:
        """While the one transaction is open."""
        dbt = self.start_run("--quiet")
        while dbt.poll() is None and not self.warehouse.query(_REFRESHING):
            time.sleep(0.02)
        time.sleep(self.random.uniform(0, 0.5))
        return self.strike_if_caught(dbt, strike)

    def strike_node(self, strike: Callable[[Process], None]) -> bool:
        """Once a random share of the run's nodes has started, however long that takes."""
        dbt, share = self.start_run(), self.random.random()
        for line in dbt.stdout:
            assert "ERROR" not in line.partition("Done.")[0], line + dbt.communicate()[0]
            if (node := _STARTED.search(line)) and int(node[1]) >= share * int(node[2]):
                break
        return self.strike_if_caught(dbt, strike)

    def strike_if_caught(self, dbt: Process, strike: Callable[[Process], None]) -> bool:
        if caught := self.is_caught(dbt):
            strike(dbt)
            dbt.communicate()
        return caught

    def start_run(self, *options: str) -> Process:
        args = self.random.choice([["run"], ["build", *NO_TESTS], ["run", "--full-refresh"]])
        if self.random.random() < PLAIN_SHARE:
            return start_plain_dbt(self.warehouse, *args, *options, *NO_FILES)
        return start_command(self.warehouse, "dbt", *args, *options, *NO_FILES)

    def race(self) -> bool:
        """A load or a run beside a run, while more lands. All must succeed."""
        self.tracked.apply(self.take(EVENTS_PER_STEP))
        rivals, loaded = [self.start_run("--quiet")], None
        if self.random.random() < 0.5:
            rivals.append(self.start_run("--quiet"))
        else:
            loaded = self.next_delivery()
            rivals.append(start_load(self.warehouse, loaded, self.tracked.folder))
            self.tracked.events.append(loaded)
        # The order of one tenant's events must be known, so the loading tenant gets no more.
        for _ in range(EVENTS_PER_STEP):
            time.sleep(self.random.uniform(0, self.run_seconds / 2))
            if not loaded or self.landing[0].tenant != loaded.tenant:
                self.tracked.apply(self.take(1))
        for rival in rivals:
            succeeds(rival)
        return True

    def play(self, steps: list[Callable[[], bool]]) -> list[str]:
        """Some disturbances, one unbroken build, and the differences that are left."""
        # The model must know what each snapshot saw, so live tables change between rounds only.
        self.tracked.apply([self.live.popleft() for _ in range(min(3, len(self.live)))])
        self.round_start = now()
        with self.tracked.snapshotting():
            for step in steps:
                while not step():
                    pass
                self.done[step.__name__] += 1
            succeeds(start_command(self.warehouse, "dbt", "build", *NO_TESTS, *NO_FILES))
        with self.warehouse.connect() as connection:
            self.run_seconds = ask(connection, _RUN_SECONDS)
        self.done["comparison"] += 1
        return self.tracked.differences()


def soak(tracked: Tracked, seed: int, kill_qty: int, race_qty: int) -> int:
    began, state = time.monotonic(), Soak(tracked, seed, kill_qty + race_qty)
    kills = [state.kill_loader, state.kill_dbt, state.kill_server]
    steps = [kills[n % len(kills)] for n in range(kill_qty)] + [state.race] * race_qty
    state.random.shuffle(steps)
    starts = range(0, len(steps), STEPS_PER_COMPARISON)
    for batch in [[], *(steps[start : start + STEPS_PER_COMPARISON] for start in starts)]:
        if differences := state.play(batch):
            print(f"After {[step.__name__ for step in batch]}:", *differences[:40], sep="\n")
            return 1
        print(f"{time.monotonic() - began:5.0f} s  no difference  {dict(state.done)}", flush=True)
    print(succeeds(start_command(tracked.warehouse, "verify")), end="")
    minutes = (time.monotonic() - began) / 60
    print(f"Seed {seed}: {len(tracked.events)} events, no difference, {minutes:.0f} minutes.")
    return 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--races", type=int, default=20)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="soak-") as folder:
        cluster = Cluster(Path(folder))
        try:
            cluster.start()
            tracked = Tracked(cluster.create(), Path(folder))
            succeeds(start_plain_dbt(tracked.warehouse, "build", *NO_TESTS))
            return soak(tracked, options.seed, options.kills, options.races)
        finally:
            cluster.server.stop()


if __name__ == "__main__":
    sys.exit(main())
