"""One warehouse in which every scenario is a tenant, so that all share the same few dbt runs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from random import Random

import pytest
from notation import Sql

from oracle import (
    Event,
    LiveTable,
    Snapshot,
    Tables,
    Withdrawal,
    apply_event,
    dataset_differences,
    expected_tables,
    observe_snapshot,
    random_events,
    read_tables,
)
from oracle.comparer import fetch
from oracle.dataset_generator import VARIABLES
from oracle.generator import THEMES
from oracle.identity import group_differences
from oracle.tables import Record
from trialhouse.catalogue.project import project_dir
from trialhouse.postgres.connection import Connection
from warehouse import Warehouse

RUNS = 4
# Before this run come two that each leave half of the models behind.
RUN_AFTER_LAG = 3
RUN_THAT_ALLOWS_SHRINK = 4
# The guard counts over all tenants, so the random ones keep out of this live table.
SHRINKING_TABLE = "defined_observation_result"


@dataclass(frozen=True)
class Outcome:
    """The warehouse after one run."""

    expected: Tables
    actual: Tables
    wrong_dataset_rows: list[str]
    findings: dict[str, list[Record]]
    stamps: dict[tuple[str | None, str], str]
    snapshot: Snapshot
    wrong_groups: list[str]


class Campaign:
    def __init__(self, warehouse: Warehouse, folder: Path) -> None:
        self.warehouse = warehouse
        self.folder = folder
        self.events: list[Event] = []
        self.after: dict[int, Outcome] = {}

    def play(self, scenarios: dict[str, Sequence[Sequence]]) -> None:
        """A scenario lists, for each run, what arrives before it."""
        random = Random(0)
        for run in range(1, RUNS + 1):
            arrivals = {t: runs[run - 1] for t, runs in scenarios.items() if run <= len(runs)}
            waves = 3 if run == RUN_AFTER_LAG else 1
            for wave in range(waves):
                if wave:
                    self._run_half_of_the_models(random)
                for tenant, events in arrivals.items():
                    for event in split(events, waves)[wave]:
                        self._apply(tenant, event)
            self.after[run] = self._run(allow_shrink=run == RUN_THAT_ALLOWS_SHRINK)

    def _apply(self, tenant: str, event: Event | Sql) -> None:
        if isinstance(event, Sql):
            self.warehouse.query(event.statement)
            return
        if isinstance(event, Withdrawal):
            event = Withdrawal(replace(event.delivery, tenant=tenant))
        else:
            # A scenario that needs a second tenant gives the event a suffix to its own name.
            event = replace(event, tenant=tenant + event.tenant)
        apply_event(self.warehouse, event, self.folder)
        self.events.append(event)

    def _run_half_of_the_models(self, random: Random) -> None:
        models = sorted(path.stem for path in (project_dir() / "models").rglob("*.sql"))
        # These would take a snapshot, which is an event of its own for the brute-force model.
        models = [name for name in models if not name.startswith("stg_live__")]
        self.warehouse.dbt("run", "--select", *random.sample(models, len(models) // 2))

    def _run(self, allow_shrink: bool) -> Outcome:
        started = datetime.now(UTC).replace(tzinfo=None)
        with pytest.MonkeyPatch.context() as patch:
            if allow_shrink:
                patch.setenv("TRIALHOUSE_ALLOW_LIVE_SHRINK", "1")
            self.warehouse.dbt(
                "build", "--exclude", "resource_type:test", "resource_type:unit_test"
            )
        with self.warehouse.connect() as connection:
            snapshot = observe_snapshot(connection, started, allow_shrink=allow_shrink)
            self.events.append(snapshot)
            findings = defaultdict(list)
            for row in fetch(connection, "audit.finding left join atomic.tenant using (tenant_sk)"):
                findings[row["tenant_cd"]].append(row)
            expected, actual = expected_tables(self.events), read_tables(connection)
            wrong = dataset_differences(connection, self.events)
            groups = group_differences(connection, expected)
            return Outcome(expected, actual, wrong, findings, stamps(connection), snapshot, groups)


def split(events: Sequence, parts: int) -> list[Sequence]:
    return [events[len(events) * n // parts : len(events) * (n + 1) // parts] for n in range(parts)]


def random_scenarios(seeds: range) -> dict[str, list[Sequence]]:
    """Of each theme's tenants, every third has live tables as well."""
    scenarios = {}
    for seed in seeds:
        # What can happen to a whole dataset takes more deliveries to show.
        count = 32 if THEMES[seed % len(THEMES)][0] in VARIABLES else 16
        events = random_events("", seed, count=count, live=seed // len(THEMES) % 3 == 1)
        kept = [e for e in events if not (isinstance(e, LiveTable) and e.entity == SHRINKING_TABLE)]
        scenarios[f"random {seed}"] = split(kept, RUNS)
    return scenarios


def stamps(connection: Connection) -> dict[tuple[str | None, str], str]:
    """By tenant and table, a digest that any insert, update or delete changes.

    A run's own row in atomic.load_info is left out.
    """
    tables = connection.execute(
        """
        select schemaname || '.' || tablename from pg_tables
        where
            schemaname in ('atomic', 'dimensional', 'audit', 'landing', 'snapshots')
            or (schemaname = 'staging' and tablename ~ '^(int|stg)_')
        """
    ).fetchall()
    tenants = dict(connection.execute("select tenant_sk, tenant_cd from ledger.tenant").fetchall())
    return {
        (tenants.get(tenant_sk), table): digest
        for (table,) in tables
        for tenant_sk, digest in connection.execute(
            f"""
            select
                cast(to_jsonb(stored) ->> 'tenant_sk' as integer),
                md5(string_agg(concat(xmin, ctid), '' order by ctid))
            from {table} as stored
            group by 1
            """
        )
        if tenant_sk is not None or table != "atomic.load_info"
    }
