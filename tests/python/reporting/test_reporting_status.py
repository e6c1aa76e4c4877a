"""The rules of a subject's status, the subjects' fact, and stand-ins for missing dates."""

import csv

import pytest
from reporting_story import land
from status_story import CASES, DAY, dm, ds, ta

from trialhouse.operations.access import grant

OUTCOME = "status_cd, reason_cd, ended_dt"
IN_BOTH = (
    "tenant_sk, study_id, subject_id, site_id, arm_cd, actual_arm_cd, status_cd, reason_cd,"
    " screened_dt, enrolled_dt, ended_dt, treatment_ended_dt, treatment_reason_cd"
)


def of(name, arguments=""):
    status = f"reporting.subject_status({arguments})"
    return f"from {status} where tenant_cd = 'rules' and subject_id = '{name}'"


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_subject_has_the_status_that_the_rules_give(lines, case):
    assert lines(f"select {OUTCOME} {of(case.name)}") == [case.expected]


def test_the_end_of_treatment_has_a_date_and_a_reason(told, lines):
    columns = "select treatment_ended_dt, treatment_reason_cd"
    assert lines(f"{columns} {of('off drug')}") == ["2023-03-05 PROGRESSIVE DISEASE"]
    assert lines(f"{columns} {of('both done')}") == ["2023-03-05 COMPLETED"]
    the_day_before = "cut_date => '2023-03-04'"
    assert lines(f"{columns} {of('off drug', the_day_before)}") == ["- -"]
    printed = told.cli("enrolment", "PARTS", "--tenant", "rules", check=True).stdout
    assert "PROGRESSIVE DISEASE 2" in " ".join(printed.split("ended treatment for")[1].split())


def test_what_no_rule_knows_is_a_finding(lines):
    assert lines(
        "select kind_cd, entity_nm, key_txt, column_nm, value_txt from reporting.finding"
        " where tenant_cd = 'rules' and entity_nm like 'study_subject%' and open_ind = 1"
    ) == [
        "NOT_IN_DM study_subject not in DM - -",
        "UNKNOWN_TERM study_subject_milestone - subcategory_cd SECRETMAB",
        "UNKNOWN_TERM study_subject_milestone - term_cd EMIGRATED",
    ]
    assert lines(f"select * {of('not in DM')}") == []


def test_the_fact_agrees_with_the_status_and_its_keys_lead_to_the_dimensions(lines):
    fact = "dimensional.study_subject_fact"
    assert lines(f"select {IN_BOTH} from {fact}") == lines(
        f"select {IN_BOTH} from reporting.subject_status"
    )
    assert lines(f"""
        select arms.arm_cd, studies.study_id, subjects.subject_id, calendar_dt from {fact} as fact
        inner join dimensional.arm_dimension as arms using (arm_dk, arm_sk)
        inner join dimensional.study_dimension as studies using (study_dk, study_sk)
        inner join dimensional.study_subject_dimension as subjects using (study_subject_dk)
        inner join dimensional.calendar_dimension on ended_calendar_dk = calendar_dk
        where fact.subject_id = 'short arm'
    """) == ["B EPOCHS short arm 2023-03-01"]
    sites = "dimensional.study_site_dimension as sites using (study_site_dk, study_site_sk)"
    waits = "fact.study_id = 'S' and subject_id = 'waits'"
    assert lines(f"select sites.site_id from {fact} as fact join {sites} where {waits}") == ["2"]


def test_a_blinded_role_gets_the_statuses_that_hold_in_any_arm_and_no_drugs_name(retold):
    retold.query("create role status_blinded login")
    grant(retold.database, "status_blinded", ["rules"], unblinded=False)
    # Another arm goes on after that epoch, and that subcategory could be one arm's drug.
    unsure = {"short arm": "ONGOING", "odd part": "ONGOING"}
    expected = {(case.name, unsure.get(case.name, case.expected.split()[0])) for case in CASES}
    with retold.connect("status_blinded") as reader:
        for table in ("reporting.subject_status", "dimensional.study_subject_fact"):
            assert set(reader.execute(f"select subject_id, status_cd from {table}")) == expected
        arms = "arm_cd, arm_sk, arm_dk, actual_arm_cd, actual_arm_sk, actual_arm_dk"
        assert set(reader.execute(f"select {arms} from {table}")) == {(None,) * 6}
        for table in ("reporting.history", "reporting.finding", "dimensional.milestone_meaning"):
            assert "SECRETMAB" not in str(reader.execute(f"select * from {table}").fetchall())


def test_a_later_transfer_changes_what_an_old_milestone_means(retold, tmp_path):
    """In each study only one of TA, DM and DS changes, and no changed row is the subject's own."""
    order = [case for case in CASES if case.study == "ORDER"]
    order[0] = order[0]._replace(ds=("COMPLETED,2023-06-01,,STUDY",))
    starts = [case._replace(dm="") if case.name == "has none" else case for case in CASES[-2:]]
    files = {"ta": ta("A,9,PERIOD 1,", "B,1,PERIOD 1,", "B,2,PERIOD 2,")}
    land(retold, tmp_path, "rules", "2024-02-01", files | {"ds": ds(order), "dm": dm(starts)})
    retold.catch_up()
    for name, then_and_now in {
        "half way": ["ONGOING", "COMPLETED"],
        "short arm": ["COMPLETED", "ONGOING"],
        "odd part": ["DISCONTINUED", "ONGOING"],
        "has an arm": ["ONGOING", "SCREENING"],
    }.items():
        found = [retold.query(f"select status_cd {of(name, time)}") for time in (f"'{DAY}'", "")]
        assert found == [[(status,)] for status in then_and_now], name
    assert retold.query("select from audit.finding where value_txt = 'SECRETMAB'") == []


def test_a_missing_start_leaves_an_overlap_open(lines):
    assert lines(
        "select subject_id, effective_from_dt, overlap_ind from reporting.co_enrolment"
        " where tenant_cd = 'undated' and study_id = 'S'"
    ) == ["before - 0", "ended - 1", f"today {DAY} 1", "unknown - -"]


@pytest.mark.parametrize("view", ["sponsorship", "portfolio"])
def test_a_sponsor_has_a_start_only_if_a_source_states_one(lines, view):
    assert lines(
        f"select distinct party_nm, effective_from_dt from reporting.{view}"
        " where tenant_cd = 'undated'"
    ) == [f"Dated {DAY}", "Undated -"]


def test_no_answer_shows_the_day_of_the_load_for_a_missing_date(told, lines, tmp_path):
    unknown = "where tenant_cd = 'undated' and study_id = 'S' and subject_id = 'unknown'"
    for arguments in ("", "cut_date => '2020-01-01'"):
        status = f"reporting.subject_status({arguments})"
        assert lines(f"select status_cd, screened_dt from {status} {unknown}") == ["SCREENING -"]
    assert lines(
        "select key_txt from reporting.history where tenant_cd = 'undated'"
        f" and effective_from_dt = '{DAY}'"
    ) == ["Dated", "today", "today / today / PARTICIPANT"]
    page = tmp_path / "report.html"
    told.cli("report", "S", "--tenant", "undated", "--output", page, check=True)
    sponsors = page.read_text().split('<table class="stack sponsors">')[1].split("</table>")[0]
    assert "Undated" in sponsors
    assert "from " not in sponsors
    assert "None" not in sponsors


def test_an_animal_has_its_age_range_and_its_studys_species(told, lines):
    assert lines(
        "select study_id, age_txt, age_unit_cd, species_cd from reporting.subject_status"
        " where tenant_cd = 'undated' and subject_id = 'unknown'"
    ) == ["S 6-8 WEEKS DOG", "T - - -"]
    assert "S (DOG): 4 subjects" in told.cli("enrolment", "S", "--tenant", "undated").stdout


def test_the_shared_cases_give_their_expected_statuses(told, lines, shared_data):
    with (shared_data.parent / "cases" / "expected_status.csv").open() as file:
        header, *rows = csv.reader(file)
    assert lines(
        f"select {', '.join(header)} from reporting.subject_status where tenant_cd = 'cases'"
    ) == sorted(" ".join(value or "-" for value in row) for row in rows)


@pytest.mark.usefixtures("shared_data")
def test_real_studies_keep_their_figures(told, lines):
    counts = "select status_cd, count(*) from reporting.subject_status({}) where {} group by 1"
    pilot = "tenant_cd = 'pilot'"
    times = told.query(
        f"select distinct as_of_ts from atomic.load_info join atomic.tenant using (tenant_sk)"
        f" where {pilot} and dataset_nm = 'ds'"
    )
    assert len(times) == 2
    for (time,) in times:
        figures = lines(counts.format(f"'{time}'", pilot))
        assert figures == ["COMPLETED 110", "DISCONTINUED 144", "FAILED 52"]
    assert lines(counts.format("", "tenant_cd = 'oncology'")) == ["DISCONTINUED 139", "ONGOING 61"]
