"""The three kinds of input against the brute-force model, each scenario a tenant of one host."""

import json
import os
from datetime import UTC, datetime

import pytest
from psycopg import sql
from random_inputs import COLUMNS, KINDS, RUNS, random_runs

from host_project import Host
from oracle import (
    Input,
    LogWithdrawal,
    apply_event,
    at,
    differences,
    expected_tables,
    observe_snapshot,
    read_tables,
)

CONTROLS = {
    "current": {"changed_at": "text", "deleted": "boolean"},
    "changes": {"changed_at": "timestamp", "deleted": "text", "change_seq": "bigint"},
    "versions": {"valid_from_ts": "timestamp", "valid_to_ts": "text"},
}
SOURCES = {"trialhouse_sources": ["feed", "table"]}
WITHDRAW = """
update landing.delivery set withdrawn_num = %s, withdrawn_ts = now() at time zone 'UTC'
where
    tenant_sk = staging.tenant_key(%s) and dataset_nm = %s and sender_nm = %s
    and input_kind_cd = 'changes' and load_info_sk > (select max(load_info_sk) from ledger.run)
"""

# Before each run, one person's rows. `F@2` is a sex as of day 2, `-` is deleted, `#3` a change_seq,
# and `F@1-3` a version. A kind that a run leaves out keeps its rows.
EXAMPLES = {
    "a late row lands where it belongs": (
        [{"changes": "F@1 F@3"}, {"changes": "F@1 F@3 M@2"}],
        "F[1,2) M[2,3) F[3,)",
    ),
    "a pruned log is kept": ([{"changes": "F@1 M@2"}, {"changes": ""}], "F[1,2) M[2,)"),
    "change_seq orders ties, in any order of arrival": (
        [{"changes": "M@1#10"}, {"changes": "F@1#9"}],
        "M[1,)",
    ),
    "an edit that is undone is taken twice": (
        [{"changes": "F@1"}, {"changes": "M@1"}, {"changes": "F@1"}],
        "F[1,)",
    ),
    "past and present have nothing between them": (
        [{"changes": "F@1 M@3", "current": "M@3"}],
        "F[1,3) M[3,)",
    ),
    "a backfill brings no deleted key back": (
        [{"current": "-@4"}, {"changes": "F@1 M@2"}],
        "F[1,2) M[2,4)",
    ),
    "a cleared value stays cleared": ([{"current": "@3"}, {"changes": "F@1"}], "F[1,3) [3,)"),
    "a key that only the log has is gone": ([{"changes": "F@1", "current": ""}], "F[1,now)"),
    "a table that was behind its log leaves no gap": (
        [{"changes": "F@1", "current": ""}, {"current": "F@1"}],
        "F[1,)",
    ),
    "a table that returns to its values beats the log": (
        [{"current": "F@1"}, {"changes": "M@2", "current": "F@3"}],
        "F[1,2) M[2,3) F[3,)",
    ),
    "a table with no changed_at is dated by its log, however late both are": (
        [{"changes": "F@1", "current": "F@"}, {"changes": "F@1 M@2", "current": "M@"}],
        "F[1,2) M[2,)",
    ),
    "a log that ends a key holds, with a finding": (
        [{"current": "F@1"}, {"changes": "-@2"}],
        "F[1,2)",
    ),
    "versions are taken with their gaps": ([{"versions": "F@1-2 M@3-"}], "F[1,2) M[3,)"),
    "a corrected version moves": (
        [{"versions": "F@1-3 M@3-4"}, {"versions": "F@2-5 M@5-"}],
        "F[2,5) M[5,)",
    ),
    "pruned versions are kept": (
        [{"versions": "F@1-2 M@2-"}, {"versions": "M@2-"}],
        "F[1,2) M[2,)",
    ),
}


def example_row(kind, word):
    sex, _, time = word.partition("@")
    row = {"biologic_entity_id": "p1", "sex_cd": sex.strip("-") or None}
    if kind == "versions":
        start, end = (day and str(at(int(day))) for day in time.split("-"))
        return row | {"valid_from_ts": start, "valid_to_ts": end or None}
    day, _, seq = time.partition("#")
    row["changed_at"] = str(at(int(day))) if day else None
    row["deleted"] = "true" if sex == "-" else None
    return row | ({"change_seq": seq} if seq else {})


def example_runs(name, runs):
    return [
        [
            Input(
                name,
                "biologic_entity",
                kind,
                "old" if kind == "versions" else "one",
                [example_row(kind, word) for word in words.split()]
                + [{"biologic_entity_id": "p2"}] * (kind == "current"),
            )
            for kind, words in run.items()
        ]
        for run in runs
    ]


class Campaign:
    def __init__(self, folder, warehouse):
        self.host, self.warehouse, self.events, self.wrong = Host(folder), warehouse, [], []
        self.said, self.ended = [], []
        entries = []
        warehouse.query("create schema src")
        for entity, columns in COLUMNS.items():
            for sender, kind in KINDS:
                name = f"{entity}_{sender}_{kind}"
                types = dict.fromkeys(["tenant", *columns], "text") | CONTROLS[kind]
                types |= {"arrival": "serial"} if sender == "two" else {}
                definitions = ", ".join(f"{column} {kind}" for column, kind in types.items())
                warehouse.query(f"create table src.{name} ({definitions})")
                (folder / "models" / f"{name}.sql").write_text(f"select * from src.{name}")
                entry = {"model": name, "entity": entity, "kind": kind, "sender": sender}
                entries.append(entry | ({"cursor": "arrival"} if sender == "two" else {}))
        with (folder / "dbt_project.yml").open("a") as settings:
            settings.write(f"vars: {json.dumps({'trialhouse_inputs': entries} | SOURCES)}\n")
        self.host.dbt(warehouse, "deps")

    def play(self, scenarios):
        for run in range(RUNS):
            with self.warehouse.connect() as connection:
                for event in (e for runs in scenarios if run < len(runs) for e in runs[run]):
                    self._apply(connection, event)
            started = datetime.now(UTC).replace(tzinfo=None)
            # Few keys come and go often, and the guard against that has tests of its own.
            allowed = {"TRIALHOUSE_ALLOW_LIVE_SHRINK": "1"}
            self.said.append(self.host.dbt(self.warehouse, "run", env=allowed))
            with self.warehouse.connect() as connection:
                self.events.append(observe_snapshot(connection, started))
                self.tables = read_tables(connection)
            self.wrong.append(differences(expected_tables(self.events), self.tables))
            self.ended.append((datetime.now(UTC), len(self.events)))

    def _apply(self, connection, event):
        if isinstance(event, LogWithdrawal):
            (number,) = connection.execute("select nextval('ledger.load_info_seq')").fetchone()
            connection.execute(WITHDRAW, [number, event.tenant, event.entity, event.sender])
        elif isinstance(event, Input):
            self._fill(connection, event)
        else:
            apply_event(self.warehouse, event, self.host.folder)
        self.events.append(event)

    def _fill(self, connection, event):
        """Rows that stay are not written again, and so keep their place before a cursor."""
        table = sql.Identifier("src", f"{event.entity}_{event.sender}_{event.kind}")
        columns = ["tenant", *COLUMNS[event.entity], *CONTROLS[event.kind]]
        statement = """
            with sent as (select * from jsonb_populate_recordset(null::{table}, %(rows)s)),
            gone as (
                delete from {table} as held where tenant = %(tenant)s
                    and row({columns})::text not in (select row({columns})::text from sent)
            )
            insert into {table} ({columns})
            select {columns} from sent except all select {columns} from {table}
        """
        connection.execute(
            sql.SQL(statement).format(table=table, columns=sql.SQL(", ".join(columns))),
            {
                "rows": json.dumps([row | {"tenant": event.tenant} for row in event.rows]),
                "tenant": event.tenant,
            },
        )


@pytest.fixture(scope="module")
def campaign(module_warehouse, tmp_path_factory):
    """INPUT_SEEDS=100:400 tries other random tenants."""
    seeds = range(*map(int, os.environ.get("INPUT_SEEDS", "0:80").split(":")))
    played = Campaign(tmp_path_factory.mktemp("host"), module_warehouse)
    played.play(
        [random_runs(f"random {seed}", seed) for seed in seeds]
        + [example_runs(name, runs) for name, (runs, _) in EXAMPLES.items()]
    )
    return played


@pytest.mark.parametrize("run", range(RUNS))
def test_the_warehouse_agrees_with_the_brute_force_model(campaign, run):
    assert not campaign.wrong[run], "\n".join(campaign.wrong[run][:40])


@pytest.mark.parametrize("name", EXAMPLES)
def test_example(campaign, name):
    def day(time):
        return "" if time is None else "now" if time.year > 2024 else time.day

    rows = campaign.tables[name]["atomic.biologic_entity_detail"]
    shown = [
        f"{row['sex_cd'] or ''}[{day(row['valid_from_ts'])},{day(row['valid_to_ts'])})"
        for row in sorted(rows, key=lambda row: row["valid_from_ts"])
        if row["biologic_entity_sk"] == ("p1",)
    ]
    assert " ".join(shown) == EXAMPLES[name][1]


def test_a_table_that_holds_what_its_log_has_ended_is_a_finding(campaign):
    found = """
        select tenant_cd, kind_cd, key_txt from reporting.finding
        where tenant_cd !~ '^random' and kind_cd <> 'UNDESCRIBED'
    """
    name = "a log that ends a key holds, with a finding"
    assert campaign.warehouse.query(found) == [(name, "ENDED_BY_LOG", "p1")]


def test_the_random_logs_were_withdrawn_from_and_had_ties(campaign):
    withdrawn = "select distinct sender_nm from atomic.load_info where status_cd = 'withdrawn'"
    assert sorted(campaign.warehouse.query(withdrawn)) == [("one",), ("two",)]
    assert any("TIED_CHANGE" in said for said in campaign.said)


def test_a_further_run_takes_nothing(campaign):
    allowed = {"TRIALHOUSE_ALLOW_LIVE_SHRINK": "1"}
    said = campaign.host.dbt(campaign.warehouse, "run -s +stg_live__study tenant", env=allowed)
    for line in ("Took in: nothing.", "Rows changed: none.", "New findings: none."):
        assert line in said


def test_verify_agrees_and_a_replay_gives_what_an_earlier_run_did(campaign):
    warehouse = campaign.warehouse
    env = warehouse.env | {"TRIALHOUSE_PROJECT_DIR": str(campaign.host.folder)}
    warehouse.cli("verify", env=env, check=True)

    time, event_qty = campaign.ended[2]
    warehouse.cli("replay", "--known-at", time.isoformat(), env=env, check=True)
    with warehouse.connect(autocommit=False) as connection:
        for schema in ("atomic", "dimensional"):
            connection.execute(f"drop schema {schema} cascade")
            connection.execute(f"alter schema replay_{schema} rename to {schema}")
        replayed = read_tables(connection)
        connection.rollback()
    assert differences(expected_tables(campaign.events[:event_qty]), replayed) == []
