"""A maintained table follows an edit to its model, or says why it cannot."""

import json

import pytest
from doc_blocks import write
from edited_project import EditedProject

STUDIES = "from {{ ref('study') }}"
KEYED = "{{ config(unique_key='study_id') }}"
INDEXED = "{{ index_on('study_id') }}"
BY_TENANT = "{{ config(unique_key='tenant_sk') }}"


def contract(*constraints):
    note = {"name": "note", "data_type": "text", "constraints": [{"type": c} for c in constraints]}
    columns = [{"name": "study_id", "data_type": "text"}, note]
    return {"config": {"contract": {"enforced": True}}, "columns": columns}


def noted(value):
    return f"select study_id, cast({value} as text) as note {STUDIES} {KEYED}"


def granted(*roles):
    return noted("1"), {"config": {"grants": {"select": roles}}}


# Model: its SQL and its YAML, before and after the edit.
EDITS = {
    "renamed": (
        (f"select study_id, 1 as old, 2 as gone {STUDIES} {KEYED} {INDEXED}", {}),
        (f"select study_id, 1 as new {STUDIES} {KEYED}", {}),
    ),
    "follower": (
        ("select study_id, old as got from {{ ref('renamed') }}" + KEYED, {}),
        ("select study_id, new + 1 as got from {{ ref('renamed') }}" + KEYED, {}),
    ),
    "retyped": ((noted("'x'"), {}), (f"select study_id, 7 as note {STUDIES} {KEYED}", {})),
    "rekeyed": (
        (f"select study_id, tenant_sk {STUDIES} {KEYED}", {}),
        (f"select null::text as study_id, tenant_sk {STUDIES} group by 2 {BY_TENANT}", {}),
    ),
    "required": ((noted("null"), contract()), (noted("'x'"), contract("not_null"))),
    "optional": ((noted("'x'"), contract("not_null")), (noted("null"), contract())),
    "unmet": ((noted("null"), contract()), (noted("null"), contract("not_null"))),
    "relied_on": ((noted("'x'"), {}), (f"select study_id {STUDIES} {KEYED}", {})),
    "shared": (granted("edit_stays", "edit_goes"), granted("edit_stays")),
    "reworded": ((noted("1"), {"description": "Old"}), (noted("1"), {"description": "New"})),
}


@pytest.fixture(scope="module")
def edited(module_warehouse, tmp_path_factory):
    """The warehouse after both builds, and the second one's results."""
    warehouse, sent = module_warehouse, tmp_path_factory.mktemp("sent")
    project = EditedProject(tmp_path_factory.mktemp("project").resolve(), warehouse)
    write(sent / "study.csv", "study_id\nA\nB\n")
    warehouse.land(sent)
    warehouse.catch_up()
    for role in ("edit_stays", "edit_goes", "edit_by_hand", "edit_of_host"):
        warehouse.query(f"create role {role}")

    def run(edition):
        folder = project.folder / "models" / "mine"
        for name, editions in EDITS.items():
            write(folder / f"{name}.sql", editions[edition][0])
        models = [{"name": name, **each[edition][1]} for name, each in EDITS.items()]
        write(folder / "_mine.yml", json.dumps({"models": models}))
        return project.results("run", "--select", "mine")

    assert {each["status"] for each in run(0).values()} == {"success"}
    warehouse.query("""
        create view public.analysts as select note from staging.relied_on;
        grant select on staging.shared to edit_by_hand, edit_of_host;
        update staging.model_state
        set option_json = jsonb_set(option_json, '{grants,host}', '{"select": ["edit_of_host"]}');
        alter table staging.renamed add column by_hand text;
        update staging.reworded set note = 'not recomputed'
    """)
    return warehouse, run(1)


def table(warehouse, name):
    rows = warehouse.query(f"select to_jsonb(held) from staging.{name} as held order by study_id")
    return [row for (row,) in rows]


def test_a_renamed_column_and_a_removed_one_go_and_readers_follow(edited):
    warehouse, _ = edited
    assert table(warehouse, "renamed") == [{"study_id": s, "new": 1, "by_hand": None} for s in "AB"]
    assert table(warehouse, "follower") == [{"study_id": s, "got": 2} for s in "AB"]
    indexes = "select indexname from pg_indexes where tablename = 'renamed'"
    assert warehouse.query(indexes) == [("renamed_pkey",)]


def test_a_new_type_and_a_new_key_are_applied(edited):
    warehouse, _ = edited
    assert table(warehouse, "retyped") == [{"study_id": s, "note": 7} for s in "AB"]
    assert [row["study_id"] for row in table(warehouse, "rekeyed")] == [None]
    key = "select pg_get_constraintdef(oid) from pg_constraint where conname = 'rekeyed_pkey'"
    assert warehouse.query(key) == [("PRIMARY KEY (tenant_sk)",)]


def test_not_null_comes_and_goes(edited):
    nullable = """
        select table_name, is_nullable from information_schema.columns
        where column_name = 'note' and table_name in ('required', 'optional', 'unmet')
    """
    assert dict(edited[0].query(nullable)) == {"required": "NO", "optional": "YES", "unmet": "YES"}


def test_what_cannot_be_applied_is_refused_with_the_cause(edited):
    warehouse, results = edited
    errors = {name: each["message"] for name, each in results.items() if each["status"] == "error"}
    assert errors.keys() == {"unmet", "relied_on"}
    assert 'column "note" of relation "unmet" contains null values' in errors["unmet"]
    assert "view analysts depends on column note" in errors["relied_on"]
    assert warehouse.query("table public.analysts") == [("x",), ("x",)]


def test_a_grant_that_left_the_model_is_revoked_and_no_other(edited):
    readers = """
        select rolname from pg_roles
        where rolname like 'edit\\_%' and has_table_privilege(oid, 'staging.shared', 'select')
    """
    assert sorted(edited[0].query(readers)) == [
        ("edit_by_hand",),
        ("edit_of_host",),
        ("edit_stays",),
    ]


def test_an_edit_to_a_description_recomputes_nothing(edited):
    warehouse, _ = edited
    assert warehouse.query("select obj_description('staging.reworded'::regclass)") == [("New",)]
    assert {row["note"] for row in table(warehouse, "reworded")} == {"not recomputed"}
