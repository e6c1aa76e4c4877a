"""A reader sees the tables as they were before a run, or as they are after it."""

import pytest
from processes import (
    no_writes_to,
    start_command,
    start_plain_dbt,
    succeeds,
    wait_until,
    waiting_for,
)
from tracked import NO_TESTS, dm

from oracle import LiveTable, at
from states import polling, read_state
from trialhouse.answers.reader import read
from trialhouse.answers.status import needs_run, read_status
from trialhouse.operations.access import grant
from trialhouse.postgres.connection import value_of
from trialhouse.postgres.refresh import RefreshError, begin_run

BRIDGE = "dimensional.biologic_entity_study_subject_bridge"
LATE = dm("acme", 0.5, "P1", "P2", "P3", SEX="M")
_NEWEST = "select max(load_info_sk) from landing.delivery"
_PLANT = f"alter table {BRIDGE} add constraint planted check (false) not valid"


@pytest.fixture(scope="module")
def reader(cluster):
    cluster.administer("create role polling_reader login")
    return "polling_reader"


def test_a_tenants_role_sees_one_change_for_each_command(tracked, reader, tmp_path):
    warehouse = tracked.warehouse
    grant(warehouse.database, reader, ["acme"], unblinded=True)

    def sent(sex):
        (tmp_path / "dm.csv").write_text(f"STUDYID,USUBJID,SEX\nS1,P1,{sex}\nS1,P2,U\nS1,P3,U\n")
        return tmp_path / "dm.csv"

    def in_one_step(*args):
        with polling(warehouse, reader) as seen:
            warehouse.cli(*args, check=True)
        return len(seen) == 2

    late = ("--tenant", "acme", "--as-of", at(0.5))
    assert in_one_step("load", sent("M"), *late)
    assert in_one_step("load", sent("U"), *late, "--replace")
    assert in_one_step("withdraw", warehouse.query(_NEWEST)[0][0], "--reason", "wrong")
    assert in_one_step("same", "person", "P1", "P3", "--tenant", "acme", "--reason", "seen")
    assert in_one_step("erase", "P2", "--tenant", "acme", "--reason", "asked", "--yes")


@pytest.mark.parametrize(
    "args",
    [
        ["run"],
        ["build", *NO_TESTS],
        ["run", "--select", "+study_site_dimension"],
        ["run", "--full-refresh", "--select", "+study_site_dimension"],
    ],
    ids=" ".join,
)
def test_plain_dbt_takes_in_deliveries_and_live_tables_in_one_step(tracked, reader, args):
    warehouse = tracked.warehouse
    grant(warehouse.database, reader, ["acme"], unblinded=True)
    link = {"biologic_entity_id": "L0", "study_id": "S9", "subject_id": "9"}
    tracked.apply(
        [
            LATE,
            LiveTable(
                "acme", "biologic_entity_study_subject", [link | {"relationship_type_cd": "X"}]
            ),
            LiveTable("acme", "trial_resource", [{"resource_id": "R1"}]),
        ]
    )
    with tracked.snapshotting(), polling(warehouse, reader) as seen:
        succeeds(start_plain_dbt(warehouse, *args))
    assert len(seen) == 2
    assert tracked.differences() == []


def test_a_run_that_fails_names_the_model_and_changes_no_table(tracked):
    warehouse = tracked.warehouse
    before = read_state(warehouse)
    warehouse.query(_PLANT)
    tracked.apply([LATE])

    with pytest.raises(RefreshError, match=f'(?s)failed at {BRIDGE}.*constraint "planted"'):
        warehouse.catch_up()
    for selected in ("biologic_entity_study_subject_bridge", "arm"):
        failed = warehouse.dbt("run", "--select", selected, check=False)
        assert (failed.returncode, 'constraint "planted"' in failed.stdout) == (1, True)
    assert read_state(warehouse) == before
    last = "select status_cd from ledger.run order by load_info_sk desc limit 3"
    assert warehouse.query(last) == [("failed",)] * 3

    warehouse.query(f"alter table {BRIDGE} drop constraint planted")
    warehouse.catch_up()
    assert tracked.differences() == []


def test_a_faulty_stored_definition_does_not_block_the_run_that_mends_it(tracked):
    faulty = '[{"kind": "rows", "query": "select 1 / 0"}]'
    tracked.warehouse.query(
        "update staging.model_state set definition_hash = 'earlier',"
        f" step_json = jsonb_build_object('part', '{faulty}'::jsonb) where relation_nm = '{BRIDGE}'"
    )
    tracked.apply([LATE])
    with pytest.raises(RefreshError, match=BRIDGE):
        tracked.warehouse.catch_up()
    tracked.warehouse.dbt("run", "--select", "+biologic_entity_study_subject_bridge")
    assert tracked.differences() == []


def test_commands_do_not_answer_while_a_build_of_new_definitions_is_unfinished(tracked, reader):
    warehouse = tracked.warehouse
    grant(warehouse.database, reader, ["acme"])
    as_reader = warehouse.env | {"TRIALHOUSE_DATABASE_URL": f"{warehouse.url}&user={reader}"}
    ask = ("enrolment", "S1", "--tenant", "acme")
    warehouse.query(_PLANT)
    tracked.apply([LATE])
    warehouse.query(
        "update staging.model_state set definition_hash = '' where model_nm = 'study_subject'"
    )
    assert warehouse.dbt("run", "--select", "+study_subject", check=False).returncode == 1

    for env in (warehouse.env, as_reader):
        refused = warehouse.cli(*ask, env=env)
        assert (refused.returncode, refused.stdout) == (1, "")
        assert "has not finished" in refused.stderr
    assert "has not finished" in warehouse.cli("status", "--tenant", "acme").stdout

    warehouse.query(f"alter table {BRIDGE} drop constraint planted")
    warehouse.dbt("run", "--select", "arm")
    warehouse.cli(*ask, env=as_reader, check=True)
    assert tracked.differences() == []


def test_an_erasure_whose_refresh_fails_removes_the_person_and_stops_the_answers(tracked):
    warehouse = tracked.warehouse
    ask = ("enrolment", "S1", "--tenant", "acme")
    held = "select from atomic.biologic_entity where biologic_entity_id = 'P2'"
    assert warehouse.query(held)
    warehouse.query(_PLANT)
    tracked.apply([LATE])

    failed = warehouse.cli("erase", "P2", "--tenant", "acme", "--reason", "asked", "--yes")

    assert (failed.returncode, "The person's rows are gone" in failed.stderr) == (1, True)
    assert warehouse.query(held) == []
    assert "has not finished" in warehouse.cli(*ask).stderr

    warehouse.query(f"alter table {BRIDGE} drop constraint planted")
    warehouse.catch_up()
    warehouse.cli(*ask, check=True)
    assert warehouse.query(held) == []


def test_a_run_is_needed_while_anything_waits_for_the_tenant(tracked):
    warehouse = tracked.warehouse

    def asked(tenant):
        with read(warehouse.database, tenant) as reader:
            return needs_run(reader), read_status(reader, 30).lagging_models

    assert asked("acme") == (False, [])
    tracked.apply([LATE])
    assert (asked("acme"), asked("zenith")) == ((True, []), (False, []))

    warehouse.dbt("run", "--select", "int_biologic_entity_stream")
    assert "atomic.biologic_entity_detail" in asked("acme")[1]
    assert asked("zenith") == (False, [])

    warehouse.catch_up()
    assert asked("acme") == (False, [])
    warehouse.query("update staging.relationship_type set descr = 'Edited'")
    is_needed, lagging = asked("zenith")
    assert is_needed
    assert lagging


def test_a_large_first_fill_does_not_keep_a_reader_out(warehouse, reader, tmp_path):
    rows = "".join(f"S1,P{n % 9},T{n}\n" for n in range(52_000))
    (tmp_path / "lb.csv").write_text(f"STUDYID,USUBJID,LBTESTCD\n{rows}")
    grant(warehouse.database, reader, ["acme"], unblinded=True)
    before, last = read_state(warehouse, reader), "dimensional.study_subject_dimension"
    with no_writes_to(warehouse, last):
        command = start_command(warehouse, "load", tmp_path, "--tenant", "acme")
        wait_until(lambda: waiting_for(warehouse, last), command)
        assert read_state(warehouse, reader) == before
    succeeds(command)
    assert read_state(warehouse, reader) != before


def test_the_work_tables_of_all_models_fit_in_postgresqls_default_lock_table(tracked):
    parts = """
        select staging.refresh_table(relation_nm, 'part', %(run)s, %(run)s, '{}')
        from staging.model_state where step_json ? 'part'
    """
    held = """
        select count(distinct (relation, classid, objid)) from pg_locks where pid = pg_backend_pid()
    """
    with tracked.warehouse.connect(autocommit=False) as connection:
        table_qty = connection.execute(parts, {"run": begin_run(connection)}).rowcount
        # One that writes a difference has three more, each with a TOAST table, an index and types.
        assert 3000 < value_of(connection, held) + table_qty * 3 * 5 < 64 * 100
