"""One warehouse on the cluster and one on plain PostgreSQL, which get the same input and runs."""

import json
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path

from oracle import (
    Event,
    apply_event,
    at,
    differences,
    expected_tables,
    observe_snapshot,
    random_events,
    read_tables,
)
from oracle.comparer import fetch
from sources import json_samples
from trialhouse.demo.transfers import write_transfers
from warehouse import Warehouse

TENANTS = [f"tenant {seed}" for seed in range(50)]
BUSY_TENANTS = TENANTS[:12]
# A snapshot's times differ between the twins, so only the brute-force model judges these.
LIVE_TENANTS = [TENANTS[seed] for seed in (2, 7, 9)]
ROUNDS = 2
_RELATIONS = """
select relation_nm from staging.model_state
where schema_nm in ('atomic', 'dimensional', 'audit', 'reporting') order by 1
"""
# Which run wrote a row differs once a run has been cut short.
_OWN_TO_EACH = {"loaded_ts", "loaded_by_nm", "withdrawn_ts", "invocation_id", "dwm_load_info_sk"}


class Twins:
    def __init__(self, citus: Warehouse, plain: Warehouse, folder: Path) -> None:
        self.citus, self.plain, self.folder = citus, plain, folder
        self.events: list[Event] = []
        self.runs: list[int] = []
        self.faults: list[list[str]] = []

    @property
    def both(self) -> tuple[Warehouse, Warehouse]:
        return self.citus, self.plain

    def on_both(self, action: Callable[[Warehouse], object]) -> None:
        with ThreadPoolExecutor() as pool:
            list(pool.map(action, self.both))

    def cli(self, *args: object) -> None:
        self.on_both(lambda each: each.cli(*args, check=True))

    def send(self, round_num: int) -> None:
        """Each busy tenant's next few events. The other tenants have one, at the start."""
        events = []
        for seed, tenant in enumerate(TENANTS):
            drawn = random_events(tenant, seed, live=tenant in LIVE_TENANTS)
            if tenant in BUSY_TENANTS:
                events += drawn[4 * round_num : 4 * round_num + 4]
            elif round_num == 0:
                events += drawn[:1]
        self.on_both(lambda each: [apply_event(each, event, self.folder) for event in events])
        self.events += events

    def send_files(self, round_num: int) -> None:
        """Every source's files go to the default tenant, which the brute-force model lacks."""
        transfers = list(write_transfers(self.folder / "transfers").items())
        day, _ = transfers[round_num]
        paths = [folder for _, folder in transfers[round_num::ROUNDS]]
        record = json_samples.record(day=str(day), identification={"briefTitle": str(day)})
        protocol = json_samples.protocol(json_samples.version(str(round_num + 1)))
        for warehouse in self.both:
            warehouse.land(paths, allow_shrink=True)
            warehouse.land(json_samples.write(self.folder / "record.json", record))
            warehouse.land(
                json_samples.write(self.folder / "protocol.json", protocol), as_of=at(round_num)
            )

    def build(self, since: datetime | None = None) -> None:
        """Build both without dbt's tests, and keep the cluster's run number and its faults.

        `since` is the start of an earlier, failed run, which may have taken the snapshots already.
        """
        args = ("build", "--exclude-resource-type=test", "--exclude-resource-type=unit_test")
        started = since or datetime.now(UTC).replace(tzinfo=None)
        self.on_both(lambda each: each.dbt(*args))
        self.runs.append(self.citus.query("select max(load_info_sk) from ledger.run")[0][0])
        with self.citus.connect() as connection:
            self.events.append(observe_snapshot(connection, started))
        self.faults.append(self.against_brute_force())

    def against_brute_force(self) -> list[str]:
        with self.citus.connect() as connection:
            actual = read_tables(connection)
        for tenant in ("default", "stranger"):  # Theirs are files that the model was not given.
            actual.pop(tenant, None)
        return differences(expected_tables(self.events), actual)


def public_rows(warehouse: Warehouse) -> dict[str, Counter[str]]:
    """The rows of every public table and view, with their real keys."""
    live = warehouse.query("select staging.tenant_key(unnest(%s::text[]))", [LIVE_TENANTS])
    left_out = {*LIVE_TENANTS, *(key for (key,) in live)}
    with warehouse.connect() as connection:
        return {
            name: Counter(
                _comparable(row)
                for row in fetch(connection, name)
                if row.get("tenant_sk", row.get("tenant_cd")) not in left_out
            )
            for (name,) in warehouse.query(_RELATIONS)
        }


def _comparable(row: dict) -> str:
    kept = {name: value for name, value in row.items() if name not in _OWN_TO_EACH}
    if kept.get("file_nm"):
        kept["file_nm"] = Path(kept["file_nm"]).name
    if (kept.get("file_nm") or "").startswith("trialhouse same"):  # These tell when it was run.
        kept |= {"as_of_ts": None, "file_sha256": None}
    return json.dumps(kept, default=str, sort_keys=True)


def unequal(one: dict[str, Counter[str]], other: dict[str, Counter[str]]) -> list[str]:
    assert one.keys() == other.keys()
    return [
        f"{name} {verb} {row}"
        for name in one
        for verb, rows in (("has", one[name] - other[name]), ("lacks", other[name] - one[name]))
        for row in list(rows)[:3]
    ]
