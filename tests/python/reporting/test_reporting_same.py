"""`trialhouse same`, and what an erasure does with a person who has several ids."""

from datetime import datetime
from functools import partial

import pytest
from reporting_story import land

from trialhouse.errors import TrialhouseError
from trialhouse.operations.deliveries import withdraw
from trialhouse.operations.erasure import erase, plan_erasure
from trialhouse.operations.identity import record_same

SAME = "biologic_entity_id,related_biologic_entity_id,relationship_type_cd"
LINK = "biologic_entity_biologic_entity"
BRIDGE = "select * from dimensional.biologic_entity_study_subject_bridge"


@pytest.fixture
def same(retold):
    return partial(record_same, retold.database, reason="Jane Doe's passport")


def test_statements_are_dated_outlast_a_full_file_and_leave_the_bridge_alone(
    retold, same, tmp_path
):
    def people(as_of, tenant="apart"):
        query = (
            "select biologic_entity_id, person_id from reporting.person(%s) where tenant_cd = %s"
        )
        return {one: first for one, first in retold.query(query, [as_of, tenant]) if one != first}

    # Only a link names "ghost", from February on. The statement names it from January on.
    link = "biologic_entity_id,study_id,subject_id,relationship_type_cd\nghost,U,1,PARTICIPANT"
    land(retold, tmp_path, "apart", "2024-02-01", {"biologic_entity_study_subject": link})
    retold.catch_up()
    bridge = set(retold.query(BRIDGE))
    same("person", "ghost", "c", tenant="apart", since=datetime(2024, 1, 15))
    same("person", "c", "ghost", tenant="apart", since=datetime(2024, 5, 1), undo=True)
    [mistake] = same("person", "twin", "B", tenant="apart").statements
    withdraw(retold.database, [mistake.delivery], "Twins")
    same("study", "T", "S", tenant="apart")
    same("person", "B", "a", tenant="again", undo=True)
    land(retold, tmp_path, "apart", "2024-04-01", {LINK: f"{SAME}\nB,twin,TWIN_OF"})
    options = ("--tenant", "apart", "--from", "2024-03-01", "--reason", "Screened again")
    said = retold.cli("same", "person", "a", "B", *options, check=True).stdout

    assert "a and B are one person from 2024-03-01" in said
    assert set(retold.query(BRIDGE)) == bridge
    assert [people(day) for day in ("2024-01-14", "2024-02-29", "2024-04-30", None)] == [
        {},
        {"ghost": "c"},
        {"ghost": "c", "a": "B"},
        {"a": "B"},
    ]
    assert people(None, "again") == {"c": "a"}
    findings = (
        "select kind_cd, study_id, value_txt from reporting.finding where tenant_cd = 'apart'"
    )
    assert {row for row in retold.query(findings) if row[0] != "UNDESCRIBED"} == {
        ("SAME_SUBJECT_NUMBER", study, "a / c / e1") for study in "ST"
    }
    stated = "select loaded_by_nm <> '' from atomic.load_info where reason_txt = 'Screened again'"
    assert retold.query(stated) == [(True,)]
    listed = retold.cli("deliveries", "--tenant", "apart").stdout.splitlines()[-1]
    assert " ".join(listed.split()).endswith("in force trialhouse same person Screened again")


def test_undo_says_what_still_joins_the_two(retold, same):
    same("person", "B", "c", tenant="again")
    options = ("--tenant", "again", "--undo", "--reason", "Not so", "--no-run")
    warned = retold.cli("same", "person", "B", "a", *options, check=True).stderr
    assert "A later full file that still has the row will state it again" in warned
    assert "B and a are still one person:\n  B is c, by delivery" in warned


@pytest.mark.parametrize(
    ("kind", "one", "other", "options", "message"),
    [
        ("person", "a", "a", {}, "two different ones"),
        ("person", "a", "twinn", {}, "Did you mean: twin"),
        ("person", "a", "p", {}, "has no person 'p'"),
        ("person", "a", "B", {"tenant": "agian"}, "Did you mean: again"),
        ("person", "a", "B", {"since": datetime(2999, 1, 1)}, "in the future"),
        ("person", "a", "twin", {"undo": True}, "nothing to undo"),
        ("person", "B", "c", {"undo": True}, "a is B, by delivery"),
        ("person", "a", "B", {"undo": True, "since": datetime(2024, 1, 2)}, "not yet one person"),
        ("study", "ONC-7", "NCT00000002", {"undo": True, "tenant": "names"}, "ts.csv.: correct"),
    ],
)
def test_a_statement_that_cannot_stand_is_refused(told, kind, one, other, options, message):
    with pytest.raises(TrialhouseError, match=message):
        record_same(told.database, kind, one, other, reason="r", **{"tenant": "again"} | options)
    assert told.query("select from landing.delivery where reason_txt is not null") == []


def in_dm(warehouse, tenant):
    query = "select usubjid from landing.sdtm_dm where tenant_sk = staging.tenant_key(%s)"
    return {name for (name,) in warehouse.query(query, [tenant])}


def test_erase_lists_the_other_ids_and_needs_a_choice(told):
    result = told.cli("erase", "c", "--tenant", "again", "--reason", "Asked", "--yes")
    assert result.returncode == 1
    assert "c is the same person as:\n  B\n  a\nAdd --all-ids" in result.stderr


@pytest.mark.parametrize(("all_ids", "left"), [(True, {"twin"}), (False, {"twin", "a", "B"})])
def test_erase_takes_the_ids_that_were_asked_for_and_no_kin(retold, same, all_ids, left):
    same("person", "c", "B", tenant="again")
    erase(retold.database, plan_erasure(retold.database, "again", "c", all_ids=all_ids), "Asked")
    assert in_dm(retold, "again") == left
    assert in_dm(retold, "apart") == {"a", "B", "c", "twin"}
    reasons = "select reason_txt from landing.delivery where reason_txt is not null"
    assert retold.query(reasons) == [("[erased]",)]
    assert retold.query("select from audit.finding where value_txt like '%c (%'") == []


def test_an_ended_or_withdrawn_statement_takes_nobody_along(retold, same):
    same("person", "a", "B", tenant="apart", since=datetime(2024, 2, 1))
    same("person", "a", "B", tenant="apart", undo=True)
    [mistake] = same("person", "c", "a", tenant="apart").statements
    withdraw(retold.database, [mistake.delivery], "Wrong id")
    plan = plan_erasure(retold.database, "apart", "a")
    assert plan.former_ids == ["B", "c"]
    erase(retold.database, plan, "Asked")
    assert in_dm(retold, "apart") == {"B", "c", "twin"}


def test_erase_leaves_the_namesakes_in_studies_with_local_ids(retold, tmp_path):
    """Study A has the person. B's DM is yet to come, C's is corrected, D's AE lacks the flag."""

    def send(study, dataset, **options):
        extra = {"ds": ("DSTERM", "Done"), "ae": ("AETERM", "Rash"), "dm": ("SEX", "F")}[dataset]
        file = tmp_path / f"{dataset}.csv"
        file.write_text(f"STUDYID,USUBJID,{extra[0]}\n{study},001,{extra[1]}\n")
        retold.land(file, **{"tenant": "local", "as_of": "2024-01-01"} | options)

    send("A", "dm")
    send("A", "ae")
    send("B", "ds", local_ids=True)
    send("C", "dm")
    send("C", "dm", local_ids=True, replace=True)
    send("C", "ae")
    send("D", "dm", local_ids=True)
    erase(retold.database, plan_erasure(retold.database, "local", "001"), "Asked")
    send("B", "dm", local_ids=True)
    send("D", "ae")
    send("D", "ds")
    send("A", "ds")

    of_tenant = "where tenant_sk = staging.tenant_key('local')"
    held = f"select study_id, count(*) from landing.dataset_row {of_tenant} group by 1"
    assert dict(retold.query(held)) == {"B": 2, "C": 2, "D": 3}
    disposed = f"select study_id from landing.sdtm_ds {of_tenant} order by 1"
    assert retold.query(disposed) == [("B",), ("D",)]


def test_kinship_respects_local_ids(retold, tmp_path):
    (tmp_path / "kin.csv").write_text("STUDYID,USUBJID,RSUBJID,SREL\nS,1,2,MOTHER\n")
    retold.land(tmp_path, tenant="local", local_ids=True)
    assert retold.query(f"""
        select biologic_entity_id, related_biologic_entity_id from staging.stg_sdtm__{LINK}
        where tenant_sk = staging.tenant_key('local')
    """) == [("S:1", "S:2")]
