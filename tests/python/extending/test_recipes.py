"""The recipes of docs/extending.md give what the page says."""

import pytest
from doc_blocks import blocks_of
from extending_story import REFUSED_MODELS, REGIONS, SLIPS


def failed(results):
    good = ("success", "pass")
    return {name: each["message"] for name, each in results.items() if each["status"] not in good}


def test_the_edited_project_builds_and_the_new_tables_pass_their_tests(extended):
    assert failed(extended.first_build).keys() == REFUSED_MODELS.keys()
    assert failed(extended.second_build) == {}
    ran = {"arm_study_site_bridge_covers_link", "device_detail_history", "host_example_1"}
    assert ran <= extended.second_build.keys()


def test_verify_agrees_with_all_of_it(extended):
    verified = extended.project.cli("verify")
    assert verified.returncode == 0, verified.stdout + verified.stderr


def test_the_worked_run_gives_the_rows_on_the_page(extended):
    query, shown = (b.text for b in blocks_of("docs/design.md") if b.heading.startswith("One run"))
    found = extended.project.warehouse.query(query)
    words = [" ".join(str(value) for value in row if value).split() for row in found]
    assert words == [line.split() for line in shown.splitlines()]


@pytest.mark.parametrize("tenant", [*REGIONS, "declared first"])
@pytest.mark.parametrize("table", ["atomic.study_site_detail", "dimensional.study_site_dimension"])
def test_a_column_declared_later_has_its_whole_history_and_no_false_version(rows, tenant, table):
    query = f"select region_cd, valid_from_ts, valid_to_ts from {table} where {{own}}"
    assert rows(query, tenant) == ["EU 2024-01-01 2024-02-01", "US 2024-02-01 -"]


@pytest.mark.parametrize("tenant", REGIONS)
def test_the_same_file_at_the_same_time_stays_a_repeat(rows, tenant):
    query = "select as_of_ts from landing.delivery where {own}"
    assert rows(query, tenant) == ["2024-01-01", "2024-02-01", "2024-03-01"]


def test_a_column_takes_four_files_and_a_link_twelve(extended):
    assert len(extended.touched["Add a column"]) == 4
    assert len(extended.touched["Add a link"]) == 12


def test_a_new_link_reaches_its_bridge_through_placeholders_with_both_attributes(rows):
    query = """
        select
            arm_cd, site_id, site_nm, role_cd, supply_cd, supply_code_descr,
            relationship_type_code_descr, bridge.valid_from_ts, bridge.valid_to_ts
        from dimensional.arm_study_site_bridge as bridge
        inner join dimensional.arm_dimension using (arm_dk)
        inner join dimensional.study_site_dimension using (study_site_dk)
    """
    assert rows(query) == [
        "HIGH 8 - BACKUP DRONE DRONE Recruits at this site 2024-01-01 -",
        "LOW 7 - LEAD DEPOT Supplied from a depot Recruits at this site 2024-01-01 2024-02-01",
        "LOW 7 Hillside LEAD DEPOT Supplied from a depot Recruits at this site 2024-02-01 -",
    ]


def test_a_new_link_reaches_the_findings_and_the_history(rows):
    findings = "select kind_cd, coalesce(value_txt, key_txt) from audit.finding where {own}"
    undescribed = [f"UNDESCRIBED {key}" for key in ("8", "HIGH", "LOW")]
    assert rows(findings, "linked") == [*undescribed, "UNKNOWN_CODE DRONE"]
    assert rows("""
        select key_txt, attribute_json ->> 'role_cd', attribute_json ->> 'supply_cd'
        from reporting.history where entity_nm = 'arm_study_site'
    """) == ["HIGH / 8 / RECRUITMENT BACKUP DRONE", "LOW / 7 / RECRUITMENT LEAD DEPOT"]


def test_a_link_from_a_thing_to_its_own_kind_reaches_both_ends(rows):
    assert rows("""
        select own.resource_id, relationship_type_code_descr, related.resource_id
        from dimensional.trial_resource_trial_resource_bridge as bridge
        inner join dimensional.trial_resource_dimension as own using (trial_resource_dk)
        inner join dimensional.trial_resource_dimension as related
            on bridge.related_trial_resource_dk = related.trial_resource_dk
    """) == ["G2 Renews G1"]
    query = "select kind_cd, key_txt from audit.finding where {own}"
    assert rows(query, "renewed") == ["UNDESCRIBED G1", "UNDESCRIBED G2"]


def test_a_new_thing_and_a_new_source_have_a_history(rows):
    query = """
        select entity_nm, key_txt, attribute_json, source_cd from reporting.history
        where {own} and entity_nm in ('device', 'study_site')
    """
    assert rows(query, "linked") == [
        "device D1 {'device_nm': 'Pump'} feed",
        "study_site 7 {'site_nm': 'Hillside'} ctms",
    ]


def test_a_file_that_disagrees_with_the_catalogue_is_named_and_nothing_runs(extended):
    site, subject, stream = SLIPS
    said = extended.with_slips.stdout
    assert extended.with_slips.returncode
    assert f"{site} must give study_site_dimension the column region_cd" in said
    assert f"{subject} must give study_subject_detail.visit_qty the type integer" in said
    assert f"{stream} must read stg_ctms__study_site" in said
    assert " OK created" not in said
