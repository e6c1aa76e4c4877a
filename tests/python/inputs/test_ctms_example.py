"""examples/ctms, as a dbt team would use it, and all that can go wrong with its inputs."""

import json
import re

import pytest

from inputs.example_projects import (
    AT_FIRST,
    IN_THE_SYSTEM,
    NO_TESTS,
    bridge,
    copy_example,
    open_rows,
)
from trialhouse.catalogue.project import project_dir

SHORT_RUN = "run -s +tenant"


@pytest.fixture(scope="module")
def empty(cluster):
    created = cluster.create()
    yield created
    cluster.drop(created)


@pytest.fixture(scope="module")
def ctms(tmp_path_factory, empty):
    return copy_example("ctms", tmp_path_factory.mktemp("example"), empty)


@pytest.fixture(scope="module")
def first_build(ctms, cluster):
    built = cluster.create()
    built.query((ctms.folder / "system.sql").read_text())
    yield built, ctms.dbt(built, "build")
    cluster.drop(built)


@pytest.fixture
def built(cluster, first_build):
    copy = cluster.create(first_build[0])
    yield copy
    cluster.drop(copy)


def test_the_first_build_gives_the_bridge_with_its_past_and_says_so(first_build):
    warehouse, said = first_build
    assert bridge(warehouse) == AT_FIRST
    # 5 changes to people, and 6 to enrolments in each of two studies' subjects and links.
    assert "Took in: 5 deliveries with 17 rows, 14 changes through snapshots." in said
    assert "dimensional.biologic_entity_study_subject_bridge (7)" in said
    assert "New findings: none." in said
    assert "WARN=0 ERROR=0 SKIP=0" in said
    assert "not read" not in said
    referrals = "select distinct referral_cd from dimensional.study_subject_dimension order by 1"
    assert warehouse.query(referrals) == [("CLINIC",), ("WEB",)]


def test_the_readme_shows_that_bridge():
    readme = re.sub(r"[ |]+", " ", (project_dir() / "README.md").read_text())
    for subject, _, _, *rest in AT_FIRST[:4]:
        assert " ".join(filter(None, [subject, *rest])) in readme


def test_a_run_takes_the_next_day_and_a_model_on_the_bridge_follows(ctms, built):
    built.query((ctms.folder / "next_day.sql").read_text())
    assert "Took in: 4 deliveries with 4 rows, 4 changes" in ctms.dbt(built, "run")
    assert open_rows(built) == built.query(IN_THE_SYSTEM)
    spans = """
        select subject_id, is_open from analytics.subject_span
        inner join atomic.study_subject using (study_subject_sk) order by 1
    """
    assert built.query(spans) == [("A-01", True), ("A-02", False), ("M-01", True), ("M-02", True)]
    model = (ctms.folder / "models" / "marts" / "subject_span.sql").read_text()
    assert model.partition("\n")[2] in (project_dir() / "docs" / "inputs.md").read_text()


def test_the_bridge_comes_from_the_teams_sources_and_no_others(ctms, first_build):
    parents = json.loads((ctms.artifacts() / "manifest.json").read_text())["parent_map"]
    reached = ["model.trialhouse.biologic_entity_study_subject_bridge"]
    for node in reached:
        reached += [parent for parent in parents[node] if parent not in reached]
    sources = {node.split(".", 2)[2] for node in reached if node.startswith("source.")}
    assert {name for name in sources if not name.startswith(("ledger.", "landing."))} == {
        f"ctms.{table}" for table in ("study", "patient", "enrollment", "audit_log")
    }
    assert (
        "model.ctms_example.stg_ctms__subject"
        in parents["snapshot.trialhouse.study_subject_snapshot"]
    )


def test_the_shared_system_is_followed_through_a_day_and_a_resync(ctms, empty, shared_data):
    counts = []
    for script, command in [("ctms", f"build {NO_TESTS}"), ("day2", "run"), ("resync", "run")]:
        empty.query((shared_data.parent / "cases" / "ctms" / f"{script}.sql").read_text())
        ctms.dbt(empty, command)
        assert open_rows(empty) == empty.query(IN_THE_SYSTEM)
        counts.append(len(open_rows(empty)))
    assert counts == [30, 29, 30]
    assert [row[3:] for row in bridge(empty) if row[0] == "S001"] == [
        ("999", None, "1900-01-01", "2022-02-01", "2023-03-01"),
        ("999", "B", "1900-01-01", "2023-03-01", "2024-06-01"),
        ("101", "B", "1950-04-11", "2024-06-01", None),
    ]


def test_a_broken_input_ends_no_key_and_fails_the_test_until_it_is_mended(ctms, built):
    built.query(
        """
        drop view analytics.stg_ctms__person;
        alter view analytics.stg_ctms__subject rename subject_id to subject_no;
        alter view analytics.stg_ctms__link rename to links;
        create view analytics.stg_ctms__link as select * from analytics.links limit 1
        """
    )
    assert "stg_ctms__person" in ctms.refusal(built, "test -s inputs_are_whole")
    said = ctms.dbt(built, "run -s stg_live__study tenant")
    for warning in (
        "stg_ctms__person cannot be read: it is missing",
        "stg_ctms__subject cannot be read: it lacks subject_id",
        "stg_ctms__subject has columns that are not read: subject_no",
        "stg_ctms__link has shrunk: 3 of 4 keys are missing",
        "New findings: 3 (LIVE_SHRINK, UNREADABLE_INPUT)",
    ):
        assert warning in said
    assert bridge(built) == AT_FIRST
    assert "FAIL 3 inputs_are_whole" in ctms.refusal(built, "test -s inputs_are_whole")

    ctms.dbt(built, SHORT_RUN)
    ctms.dbt(built, "test -s inputs_are_whole")
    assert bridge(built) == AT_FIRST


def test_keys_that_move_to_another_tenant_and_a_column_that_goes_are_held_back(ctms, built):
    built.query(
        """
        alter view analytics.stg_ctms__person rename to people;
        create view analytics.stg_ctms__person as select *, 'acme' as tenant from analytics.people;
        alter view analytics.stg_ctms__subject_log rename arm_cd to dbt_scd_id
        """
    )
    for _ in range(2):
        said = ctms.dbt(built, "run -s stg_live__study tenant")
        assert "stg_ctms__person has shrunk: 4 of 4 keys" in said
        assert "stg_ctms__subject_log cannot be read: it lacks arm_cd, which it had" in said
        assert "Took in: nothing." in said

    ctms.dbt(built, "run -s stg_live__study tenant", env={"TRIALHOUSE_ALLOW_LIVE_SHRINK": "1"})
    assert bridge(built)[1][4] is None
    people = "select count(*) from reporting.person where tenant_cd = 'acme'"
    assert built.query(people) == [(4,)]


def test_what_commits_while_the_inputs_are_read_waits_whole_for_the_next_run(ctms, built):
    built.query(
        """
        create function ctms.enrol() returns boolean language sql as $$
            insert into ctms.patient values (1005, 'MRN-5', 'F', '2000-01-01', '2024-06-01Z')
            on conflict do nothing;
            insert into ctms.enrollment (id, patient_id, study_id, subject_no, role, updated_at)
            values (5, 1005, 1, 'A-03', 'PARTICIPANT', '2024-06-01Z') on conflict do nothing;
            select true
        $$;
        alter view analytics.stg_ctms__person rename to people;
        create view analytics.stg_ctms__person as select * from analytics.people where ctms.enrol()
        """
    )
    ctms.dbt(built, "run -s stg_live__study tenant")
    assert len(built.query(IN_THE_SYSTEM)) == 5
    assert bridge(built) == AT_FIRST

    ctms.dbt(built, "run -s stg_live__study tenant")
    assert open_rows(built) == built.query(IN_THE_SYSTEM)


def test_what_was_withdrawn_or_erased_is_not_taken_again(ctms, built):
    built.query(
        """
        insert into ctms.audit_log (tbl, op, ts, after)
        select tbl, 'u', '2024-01-20Z', after || '{"dob": "1111-11-11"}'
        from ctms.audit_log where tbl = 'patient' and after ->> 'id' = '1001' limit 1
        """
    )
    ctms.dbt(built, SHORT_RUN)
    assert "1111-11-11" in str(bridge(built))
    ((number,),) = built.query("select max(load_info_sk) from landing.delivery")
    built.cli("withdraw", number, "--reason", "A test row", check=True)
    assert bridge(built) == AT_FIRST
    built.cli("erase", "1002", "--reason", "Asked", "--yes", check=True)

    built.query(
        "insert into ctms.enrollment (id, patient_id, study_id, subject_no, role, updated_at) "
        "values (5, 1002, 1, 'A-03', 'PARTICIPANT', now())"
    )
    said = ctms.dbt(built, SHORT_RUN)
    assert "Took in: nothing." in said
    assert "Left out as withdrawn: 1 row of stg_ctms__person_log" in said
    assert bridge(built) == [row for row in AT_FIRST if row[1] != "1002"]
    for table in ("landing.feed_study_subject", "snapshots.study_subject_snapshot"):
        assert built.query(f"select from {table} where subject_id in ('M-01', 'A-03')") == []

    ctms.dbt(built, SHORT_RUN, variables={"trialhouse_retake": [number]})
    assert "1111-11-11" in str(bridge(built))


def test_a_sandbox_shows_what_an_edited_input_would_do(ctms, built):
    profile = (ctms.folder / "profiles.yml").read_text().replace("prod:", "prod: &prod")
    models = ctms.folder / "models" / "staging"
    table, log = ((models / f"stg_ctms__subject{end}.sql").read_text() for end in ("", "_log"))
    stored = "select (select count(*) from ledger.run), (select count(*) from landing.delivery)"
    before = built.query(stored)
    with (
        ctms.having("profiles.yml", profile + "    dev: {<<: *prod, schema: ann}\n"),
        ctms.having(
            "models/staging/stg_ctms__subject.sql",
            table.replace("enrollments.site", "'S' || enrollments.site"),
        ),
        ctms.having(
            "models/staging/stg_ctms__subject_log.sql",
            log.replace("after ->> 'site'", "'S' || (after ->> 'site')"),
        ),
    ):
        ctms.dbt(
            built,
            f"build -s +biologic_entity_study_subject_bridge {NO_TESTS}",
            target="dev",
            variables={"trialhouse_production_target": "prod"},
        )
    assert bridge(built, "ann_") == [(*row[:3], f"S{row[3]}", *row[4:]) for row in AT_FIRST]
    assert (bridge(built), built.query(stored)) == (AT_FIRST, before)


def test_a_cursor_reads_less_and_stops_at_a_row_that_must_wait(ctms, built):
    settings = (ctms.folder / "dbt_project.yml").read_text()
    entry = "stg_ctms__person_log, entity: biologic_entity, kind: changes"

    def births_after(statement, command=SHORT_RUN):
        built.query(statement)
        ctms.dbt(built, command)
        return [row[5] for row in bridge(built) if row[0] == "M-01"]

    log = "insert into ctms.audit_log (tbl, ts, after, op) values ('patient', {}, '{}', 'u');"
    row = '{{"id": 1002, "gender": "M", "dob": "{}"}}'.format
    with ctms.having("dbt_project.yml", settings.replace(entry, f"{entry}, cursor: change_seq")):
        undated = log.format("null", row("1801")) + log.format("'2024-01-01Z'", row("1800"))
        assert births_after(undated) == ["1949-11-23"]
        findings = "select kind_cd, column_nm from audit.finding"
        assert built.query(findings) == [("BAD_CHANGE", "changed_at")]

        # Row 2 lies before the cursor.
        mended = """
            update ctms.audit_log set ts = '2024-02-01Z' where ts is null;
            update ctms.audit_log set after = after || '{"dob": "1802"}', ts = '2024-03-01Z'
            where lsn = 2
        """
        assert births_after(mended) == ["1949-11-23", "1801"]
        assert built.query(findings) == []
        whole = f"{SHORT_RUN} --full-refresh"
        assert births_after("select", whole) == ["1949-11-23", "1801", "1802"]


def test_a_mistaken_entry_is_refused_with_its_causes(ctms, empty):
    entry = {"model": "stg_ctms__study", "entity": "trial", "kind": "log", "cursr": "id"}
    said = ctms.refusal(empty, "parse", variables={"trialhouse_inputs": [entry]})
    for part in ("Correct the var trialhouse_inputs", "`trial`", "`log` is none of", "`cursr`"):
        assert part in said
