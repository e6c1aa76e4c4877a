"""The five tables that are specified to the column, as PostgreSQL holds them."""

import csv

import pytest

# A `?` marks a column that may be NULL, and a number its place in the primary key.
PERIODS = """
    effective_from_dt date
    effective_to_dt date ?
    valid_from_ts timestamp {}
    valid_to_ts timestamp ?
"""
ORIGIN = """
    source_code_sk integer
    tenant_sk integer
"""
ATOMIC = PERIODS + "load_info_sk bigint" + ORIGIN + "current_ind integer"

SPECIFIED = {
    "dimensional.biologic_entity_study_subject_bridge": f"""
        biologic_entity_dk bigint 1
        study_subject_dk bigint 2
        biologic_entity_sk bigint
        study_subject_sk bigint
        relationship_type_code_sk integer 3
        relationship_type_cd varchar(80)
        relationship_type_code_descr varchar(250)
        current_ind integer
        {PERIODS.format(4)}
        awm_load_info_sk bigint
        dwm_load_info_sk bigint
        {ORIGIN}
    """,
    "atomic.arm_study_protocol": f"""
        arm_sk bigint 1
        study_protocol_sk bigint 2
        relationship_type_code_sk integer 3
        {ATOMIC.format(4)}
    """,
    "atomic.study_resource": f"""
        study_site_sk bigint 1
        study_sk bigint 2
        trial_resource_sk bigint 3
        study_protocol_sk bigint 4
        relationship_type_code_sk integer 5
        primary_ind integer ?
        inactive_comment_txt varchar(1024) ?
        {ATOMIC.format(6)}
    """,
    "atomic.activity_activity": f"""
        parent_activity_sk bigint 1
        child_activity_sk bigint 2
        relationship_type_code_sk integer 3
        defined_observation_result_sk bigint
        checkpoint_code_sk integer ?
        completion_required_ind integer ?
        defined_criterion_group_descr varchar(250) ?
        join_code_sk integer ?
        pause_qty integer ?
        priority_seq integer ?
        {ATOMIC.format(4)}
    """,
    "atomic.study_legal_sponsor": f"""
        party_role_sk bigint 1
        primary_ind integer ?
        {ATOMIC.format(2)}
    """,
}


def expected_columns(table):
    lines = [[*line.split(), ""] for line in SPECIFIED[table].splitlines() if line.strip()]
    return [
        (name, kind, mark != "?", int(mark) if mark.isdigit() else None)
        for name, kind, mark, *_ in lines
    ]


@pytest.fixture(scope="module")
def specification(shared_data):
    path = shared_data.parent / "design" / "specified_tables.csv"
    if not path.is_file():
        pytest.skip("needs specified_tables.csv, which is not part of this repository")
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize("table", SPECIFIED)
@pytest.mark.parametrize("run", [1, 2, 3])
def test_catalog_matches_the_specification(filled, run, table):
    assert filled.catalogs[run - 1][table] == expected_columns(table)


def test_no_run_changes_the_shape_of_any_public_table(filled):
    first, second, third = filled.catalogs
    assert first == second == third


def test_expectations_here_match_the_original_specification(specification):
    original = {}
    for row in specification:
        position = int(row["primary_key_position"]) if row["primary_key_position"] else None
        column = (row["column"], row["type"], row["required"] == "yes", position)
        original.setdefault(row["table"], []).append(column)
    for table, columns in original.items():
        if table.startswith("atomic."):
            columns.append(("current_ind", "integer", True, None))
    assert original == {table: expected_columns(table) for table in SPECIFIED}


def test_specified_foreign_keys_are_tested_against_their_parents(specification, manifest):
    tests = {node["name"]: node for node in manifest["nodes"].values()}
    for row in (row for row in specification if row["references"]):
        test = tests[row["table"].split(".")[1] + "_foreign_keys"]
        parent = row["references"].split(".")[1]
        assert test["test_metadata"]["kwargs"]["references"][row["column"]] == f"ref('{parent}')"
