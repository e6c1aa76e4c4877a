"""Each command does on a cluster what it does on plain PostgreSQL."""

import json
from datetime import UTC, datetime

import pytest
from psycopg import errors
from twins import public_rows, unequal

from oracle.comparer import TABLES
from trialhouse.demo.subjects import MAIN_STUDY, PERSON

ARMS = "select count(arm_cd) from reporting.subject_status"


@pytest.mark.parametrize(
    "args",
    [
        ["history", PERSON],
        ["history", MAIN_STUDY, "--as-of", "2024-05-15"],
        ["changes", MAIN_STUDY, "--from", "2024-04-01", "--to", "2024-08-01"],
        ["enrolment", MAIN_STUDY, "--as-of", "2024-06-15", "--cut-date", "2024-05-01"],
        ["compare", MAIN_STUDY, "--from", "2024-04-01", "--to", "2024-08-01"],
        ["safety", MAIN_STUDY, "--as-of", "2024-06-15", "--cut-date", "2024-05-01"],
        ["safety", MAIN_STUDY, "--since", "2024-04-01"],
        ["visits", MAIN_STUDY, "--cut-date", "2024-05-01", "--window", "1"],
        ["sites", MAIN_STUDY, "--as-of", "2024-06-15"],
        ["findings", "--all"],
        ["status"],
    ],
    ids=" ".join,
)
def test_a_question_gets_the_same_answer(twins, args):
    sharded, plain = (
        json.loads(each.cli(*args, "--format", "json", check=True).stdout) for each in twins.both
    )
    assert plain
    assert without_load_times(sharded) == without_load_times(plain)


def without_load_times(answer):
    if isinstance(answer, list):
        return [without_load_times(each) for each in answer]
    if not isinstance(answer, dict):
        return answer
    own = ("loaded_", "started_", "finished_", "looked_")
    return {k: without_load_times(v) for k, v in answer.items() if not k.startswith(own)}


def test_a_slip_in_an_id_gets_a_suggestion(twins):
    assert PERSON in twins.citus.cli("history", PERSON + "x").stderr


def test_the_report_is_written(twins, tmp_path):
    twins.citus.cli("report", "--output", tmp_path / "report.html", check=True)
    assert MAIN_STUDY in (tmp_path / "report.html").read_text()


def test_a_withdrawal_changes_the_same_rows(twins):
    before = public_rows(twins.plain)
    ((newest,),) = twins.plain.query(
        "select max(load_info_sk) from landing.delivery where study_id = %s and dataset_nm = 'dm'",
        [MAIN_STUDY],
    )
    twins.cli("withdraw", newest, "--whole-file", "--reason", "wrong cut")
    assert "withdrawn" in twins.citus.cli("deliveries", "--study", MAIN_STUDY, check=True).stdout
    sharded, plain = map(public_rows, twins.both)
    assert plain["atomic.study_subject_detail"] != before["atomic.study_subject_detail"]
    assert unequal(sharded, plain) == []


def test_an_erasure_leaves_nothing_and_keeps_the_person_out(twins):
    person = "DEMO-01-002"
    landed = "select count(*) from landing.sdtm_dm where usubjid = %s"
    assert twins.citus.query(landed, [person]) != [(0,)]
    twins.cli("erase", person, "--reason", "asked", "--yes")
    twins.cli("load", twins.folder / "transfers/2024-09-01", "--as-of", "2024-10-01")
    assert twins.citus.query(landed, [person]) == [(0,)]
    sharded, plain = map(public_rows, twins.both)
    assert [name for name, rows in sharded.items() if person in "".join(rows)] == []
    assert unequal(sharded, plain) == []


def test_a_drop_folder_a_mapping_and_a_statement_change_the_same_rows(twins, tmp_path):
    files = {
        "drop/2024-01-31/patients.csv": "No,Gender\n1,F\n2,F\n",
        "drop/2024-01-31/kits.csv": "Kit,Patient\nK1,EDC-1\n",
        "edc/mapping.yml": "study: EDC\ndatasets:\n  kits: {key: [kit], subject: patient}\n",
        "edc/dm.sql": "select 'DM' as domain, 'EDC-' || no as usubjid, gender as sex from patients",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    twins.cli("sync", tmp_path / "drop", "--mapping", tmp_path / "edc", "--settle", "0")
    twins.cli("same", "person", "EDC-2", "EDC-1", "--reason", "rescreened", "--from", "2024-02-01")

    people = "select distinct person_id from reporting.person where biologic_entity_id ~ '^EDC'"
    kits = "select subject_id from reporting.dataset_row where dataset_nm = 'KITS'"
    assert twins.citus.query(people) == twins.citus.query(kits) == [("EDC-1",)]
    assert unequal(*map(public_rows, twins.both)) == []


def test_a_role_reads_its_tenant_until_that_is_revoked(citus, twins):
    role = citus.create_role("reader")
    own = twins.citus.query(
        "select tenant_sk, count(*) from dimensional.study_subject_dimension"
        " where tenant_sk = staging.tenant_key('default') group by 1"
    )
    with twins.citus.connect(role) as reader:
        twins.citus.cli("grant", role, "--tenant", "default", check=True)
        seen = "select tenant_sk, count(*) from dimensional.study_subject_dimension group by 1"
        assert reader.execute(seen).fetchall() == own
        for table in (*TABLES, "audit.finding", "atomic.tenant", "atomic.load_info"):
            others = f"select count(*) from {table} where tenant_sk <> %s"
            assert reader.execute(others, [own[0][0]]).fetchall() == [(0,)], table
        tenants = "select distinct tenant_cd from reporting.history"
        assert reader.execute(tenants).fetchall() == [("default",)]
        assert reader.execute(ARMS).fetchall() == [(0,)]
        with pytest.raises(errors.InsufficientPrivilege):
            reader.execute("select arm_cd from dimensional.study_subject_dimension")

        twins.citus.cli("grant", role, "--tenant", "default", "--unblinded", check=True)
        assert reader.execute(ARMS).fetchall() != [(0,)]

        twins.citus.cli("revoke", role, check=True)
        with pytest.raises(errors.InsufficientPrivilege):
            reader.execute(seen)


def test_a_blinded_role_reads_no_file_no_arms_plan_and_no_other_tenants_code(
    citus, twins, tmp_path
):
    role = citus.create_role("blinded")
    twins.citus.cli("grant", role, "--tenant", "default", check=True)
    for tenant in ("default", "stranger"):
        link = f"study_id,resource_id,relationship_type_cd\nCODED,R,SENT_BY_{tenant}\n"
        (tmp_path / "study_resource.csv").write_text(link)
        twins.cli("load", tmp_path, "--tenant", tenant, "--as-of", "2024-01-01")
    with twins.citus.connect(role) as reader:

        def read(query):
            return [value for (value,) in reader.execute(query)]

        assert read("select cd from atomic.code where cd ^@ 'SENT_BY'") == ["SENT_BY_default"]
        assert read("select distinct arm_cd from dimensional.activity_dimension") == [None]
        for view in ("history", "change", "dataset_row", "finding", "sponsorship"):
            assert read(f"select distinct file_nm from reporting.{view}") == [None], view
        visits = "select count(*) from reporting.visit where tenant_cd = 'default'"
        assert [tuple(read(visits))] == twins.citus.query(visits) != [(0,)]


def test_verify_finds_a_changed_row_and_rebuild_mends_it(twins):
    twins.citus.query("update atomic.arm_detail set arm_nm = 'Changed by hand'")
    found = twins.citus.cli("verify")
    assert found.returncode == 1, found.stderr
    assert "atomic.arm_detail" in found.stdout and "arm_dimension" not in found.stdout, found.stderr
    twins.cli("rebuild")
    assert unequal(*map(public_rows, twins.both)) == []


def test_a_replay_of_now_equals_the_warehouse(twins):
    twins.citus.cli("replay", "--known-at", datetime.now(UTC).isoformat(), check=True)
    replayed, held = (
        sorted(twins.citus.query(f"select * from {prefix}reporting.enrolment"), key=str)
        for prefix in ("replay_", "")
    )
    twins.citus.cli("replay", "--drop", check=True)
    assert held and replayed == held
