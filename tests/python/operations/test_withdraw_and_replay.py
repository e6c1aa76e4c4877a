"""Undoing a delivery, and asking what the warehouse said before."""

import psycopg
import pytest
from tracked import Tracked, dm, now

from oracle import (
    Delivery,
    LiveTable,
    Withdrawal,
    at,
    dataset_differences,
    expected_tables,
    read_tables,
)
from oracle import differences as compare

STATE = """
select array(select cast(state as text) from staging.model_state as state order by 1),
    array(select cast(queued as text) from staging.changed_key as queued order by 1),
    array(select cast(run as text) from ledger.run order by 1)
"""
TWO_STUDIES = Delivery(
    "acme", "dm", at(2), [{"STUDYID": study, "USUBJID": "P9"} for study in ("S1", "S2")]
)


def listed(tracked: Tracked, *options: str) -> list[list[str]]:
    lines = tracked.warehouse.cli("deliveries", *options, check=True).stdout.splitlines()
    return [line.split() for line in lines[2:]]


def test_a_withdrawn_file_leaves_history_and_stays_on_record(tracked):
    tracked.apply([TWO_STUDIES])
    tracked.warehouse.catch_up()
    ((key, *_),) = listed(tracked, "--tenant", "acme", "--study", "S2")

    reason = "sent by O'Neil; 100% wrong"
    tracked.warehouse.cli("withdraw", "--whole-file", "--reason", reason, "--", key, check=True)

    tracked.events.append(Withdrawal(TWO_STUDIES))
    assert tracked.differences() == []
    record = """
        select study_id, withdrawn_reason_txt, withdrawn_by_nm = loaded_by_nm,
            withdrawn_ts between loaded_ts and %s
        from atomic.load_info
        where tenant_sk = staging.tenant_key('acme') and status_cd = 'withdrawn'
    """
    on_record = sorted(tracked.warehouse.query(record, [now()]))
    assert on_record == [("S1", reason, True, True), ("S2", reason, True, True)]
    assert " ".join(listed(tracked, "--last", "1")[0]).endswith(reason)


def test_withdraw_refuses_all_if_one_key_is_no_standing_delivery(tracked):
    warehouse = tracked.warehouse
    gone, standing = (row[0] for row in listed(tracked, "--tenant", "acme"))
    ((run,),) = warehouse.query("select max(load_info_sk) from ledger.run")
    warehouse.cli("withdraw", "--no-run", "--reason", "wrong", gone, check=True)

    for key, said in [(gone, "already withdrawn"), (run, "is a run"), (-(10**20), "no delivery")]:
        result = warehouse.cli("withdraw", "--reason", "wrong", "--", standing, key)
        assert (result.returncode, said in result.stderr) == (1, True), result.stderr
    assert warehouse.cli("withdraw", "--reason", " ", standing).returncode == 2
    assert ["withdrawn" in row for row in listed(tracked, "--tenant", "acme")] == [True, False]


def test_a_replay_holds_what_was_known_then_and_leaves_the_warehouse_alone(tracked):
    warehouse = tracked.warehouse
    tracked.apply([dm("acme", 0.5, "P1", SEX="U")])  # Landed by then, but not yet run.
    then, known = now(), list(tracked.events)
    tracked.apply(
        [
            Withdrawal(dm("zenith", 1, "P1", SEX="M", ARMCD="PLACEBO")),
            dm("acme", 1, "P1", "P2", SEX="M"),
            dm("later", 1, "P1"),
            Delivery("masked", "lb", at(1), [{"STUDYID": "S1", "LBTESTCD": "AST"}], replace=True),
            Withdrawal(next(e for e in known if getattr(e, "dataset", None) == "ae")),
            LiveTable("acme", "biologic_entity", [{"biologic_entity_id": "L0", "sex_cd": "M"}]),
        ]
    )
    tracked.build()
    warehouse.query("alter default privileges grant usage on schemas to public")
    warehouse.query("alter default privileges grant select on tables to public")
    before = warehouse.query(STATE)

    said = warehouse.cli("replay", "--known-at", then.isoformat(), check=True).stdout

    assert "no run had absorbed by then: 1." in said
    assert warehouse.query(STATE) == before
    assert tracked.differences() == []
    with warehouse.connect() as connection, connection.transaction(force_rollback=True):
        assert connection.execute("select from replay_reporting.enrolment").rowcount
        assert dataset_differences(connection, known, "replay_reporting") == []
        for schema in ("atomic", "dimensional"):
            connection.execute(f"alter schema {schema} rename to today_{schema}")
            connection.execute(f"alter schema replay_{schema} rename to {schema}")
        assert compare(expected_tables(known), read_tables(connection)) == []
        assert not connection.execute(
            "select from atomic.tenant where tenant_cd = 'later'"
        ).rowcount
        latest = "select max(greatest(loaded_ts, withdrawn_ts)) from atomic.load_info"
        assert connection.execute(latest).fetchone()[0] <= then

    warehouse.cluster.administer("create role replay_stranger login")
    with (
        warehouse.connect("replay_stranger") as stranger,
        pytest.raises(psycopg.errors.InsufficientPrivilege),
    ):
        stranger.execute("select from replay_atomic.tenant")
    warehouse.cli("replay", "--drop", check=True)
    assert warehouse.query("select from pg_namespace where nspname like 'replay%'") == []


def test_a_replay_from_before_the_first_load_is_refused(tracked):
    result = tracked.warehouse.cli("replay", "--known-at", "2001-01-01T12:00+02:00")
    assert result.returncode == 1
    assert "knew nothing at 2001-01-01T10:00:00 UTC" in result.stderr
