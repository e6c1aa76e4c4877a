"""What the step from storage format 1 changes, and how."""

from collections import Counter
from datetime import datetime

import psycopg
import pytest
from upgrade_checks import FINDINGS, PLACE, SHOWED_STAND_INS, born

pytestmark = pytest.mark.upgrade_from(1)


@pytest.mark.parametrize("name", FINDINGS, ids=".".join)
def test_a_finding_keeps_the_place_that_it_had_and_may_gain_one(old, upgraded, name):
    place = f"jsonb_strip_nulls(to_jsonb(place)) from {'.'.join(name)}"
    query = f"select kind_cd, value_txt, {place}, lateral (select {', '.join(PLACE)}) as place"
    before, after = old.query(query), upgraded.query(query)
    for *finding, had in before:
        assert any(had.items() <= has.items() for *same, has in after if same == finding), finding
    assert {has["study_id"] for kind, _, has in after if kind == "UNKNOWN_CODE"} == {"ONC-1"}


@pytest.mark.parametrize("view", SHOWED_STAND_INS)
def test_only_the_stand_ins_leave_the_answers(old, upgraded, view):
    query = f"select effective_from_dt from reporting.{view} where tenant_cd = 'acme'"
    before, after = (Counter(day for (day,) in each.query(query)) for each in (old, upgraded))
    stand_ins = "select least(valid_from_ts::date, effective_to_dt) from reporting.history"
    assert set(before - after) <= {day for (day,) in old.query(stand_ins)}
    assert after[None] > 0


def test_a_day_of_screening_stays_unless_it_was_the_day_of_the_transfer(old, upgraded):
    query = "select tenant_cd, study_id, subject_id, screened_dt from reporting.subject_status"
    lost = set(old.query(query)) - set(upgraded.query(query))
    assert [row[:3] for row in lost] == [("zenith", "ONC-3", "ONC-3-001")]


def test_a_row_that_was_sent_again_is_stored_once(old, upgraded):
    rows = "from landing.sdtm_dm"
    distinct = f"select distinct tenant_sk, to_jsonb(sdtm_dm) - 'load_info_sk' - 'row_num' {rows}"
    stored = upgraded.query("select from landing.sdtm_dm_row")
    assert len(stored) == len(old.query(distinct)) < len(old.query(f"select {rows}"))


def test_the_views_in_landing_take_over_what_was_set_on_the_tables(upgraded):
    settings = """
        select
            has_table_privilege('pg_monitor', 'landing.sdtm_ts', 'select'),
            has_column_privilege('pg_monitor', 'landing.sdtm_ds', 'usubjid', 'select'),
            has_column_privilege('pg_monitor', 'landing.sdtm_ds', 'dsterm', 'select'),
            (select reloptions from pg_class where oid = 'analyst.on_landing'::regclass)
    """
    assert upgraded.query(settings) == [(True, True, False, ["security_barrier=true"])]


def test_a_reader_of_landing_that_cannot_be_moved_stops_the_upgrade(old, cluster):
    warehouse = cluster.create(old)
    warehouse.query("create materialized view analyst.copied as select * from landing.sdtm_dm")
    result = warehouse.cli("dbt", "build", "--select", "tenant")
    assert result.returncode == 1
    assert "materialized view analyst.copied cannot be made to read that" in result.stdout
    assert warehouse.query("select format_version from ledger.storage") == [(1,)]
    cluster.drop(warehouse)


def test_a_transfer_sent_again_for_its_time_lands_only_what_was_skipped(old, continued):
    landed = """
        select dataset_nm, as_of_ts from landing.delivery
        where study_id = 'ONC-3' order by load_info_sk
    """
    june = datetime(2024, 6, 2)
    assert old.query(landed) == [("dm", june), ("te", june)]
    assert continued.query(landed) == [("dm", june), ("te", june), ("ae", june)]
    held = "select dataset_nm from reporting.dataset_row(%s) where study_id = 'ONC-3' order by 1"
    assert continued.query(held, [june]) == [("AE",), ("DM",), ("TE",)]


def test_a_new_replay_replaces_that_of_the_release(old, continued):
    # The release's shows its first run, before the replacement and the withdrawal.
    assert born(continued, "ONC-1-001", prefix="replay_") == (
        "1970[2024-01-01,2024-03-01) 1937[2024-03-01,2024-04-01) 1900[2024-04-01,)"
    )
    [(last_run_ended,)] = old.query("select max(finished_ts) from ledger.run")
    continued.cli("replay", "--known-at", last_run_ended.isoformat(), check=True)
    assert born(continued, "ONC-1-001", prefix="replay_") == (
        "1970[2024-01-01,2024-03-01) 1973[2024-03-01,)"
    )


def test_the_role_cannot_read_the_releases_replay(upgraded, role):
    with upgraded.connect(role) as reader, pytest.raises(psycopg.errors.InsufficientPrivilege):
        reader.execute("select subject_id from replay_dimensional.study_subject_dimension")
