"""`trialhouse_columns` adds columns with no fork."""

from datetime import datetime

import psycopg
import pytest
from custom_project import BLINDED, COLUMNS, UNBLINDED, read_as
from guest_checks import land

from trialhouse.catalogue.entities import read_entities
from trialhouse.catalogue.project import project_dir

SUBJECT = """
    select {} from dimensional.study_subject_dimension
    where subject_id = 'S-001' order by valid_from_ts
"""
READABLE = """
    select table_schema || '.' || table_name, string_agg(quote_ident(column_name), ', ')
    from information_schema.columns
    where
        table_schema in ('atomic', 'dimensional', 'audit', 'reporting')
        and has_column_privilege(table_schema || '.' || table_name, column_name, 'select')
    group by 1
"""


def land_a_secret_everywhere(warehouse, folder):
    keys = {"study_id": "S", "subject_id": "S-001", "biologic_entity_id": "S-001"}
    keys |= {"relationship_type_cd": "SAME_AS", "milestone_dtc": "2024-01-01"}
    for name in COLUMNS:
        row = {column: keys.get(column, "X") for column in read_entities()[name]["key"]}
        if name == "study_subject":
            row |= {"referral_cd": "SECRET-AD", "visit_qty": "4", "site_nm": "Lakeside"}
        else:
            row |= {"hidden_txt": "SECRET", "region": "North-east"}
        (folder / f"{name}.csv").write_text(f"{','.join(row)}\n{','.join(row.values())}\n")
    summary = warehouse.land(folder, tenant="acme", as_of=datetime(2024, 1, 2))
    assert [each for each in summary.warnings if "has no column" in each] == []
    warehouse.catch_up()


def places_with_a_secret(warehouse, role):
    with warehouse.connect(role) as connection:
        return {
            table
            for table, columns in connection.execute(READABLE).fetchall()
            for (row,) in connection.execute(f"select cast(row({columns}) as text) from {table}")
            if "SECRET" in row
        }


def test_add_a_column_to_the_subject(customised, tmp_path):
    """What was sent before the column was declared counts too."""
    later = "study_id,subject_id,referral_cd,visit_qty\nS,S-001,SECRET-AD,3\n"
    land(customised, tmp_path, "study_subject.csv", later, day=2)
    customised.catch_up()
    found = customised.query(SUBJECT.format("referral_cd, visit_qty"))
    assert found == [("SECRET-GP", 3), ("SECRET-AD", 3)]
    assert customised.query("select count(referral_cd) from landing.feed_study_subject") == [(1,)]
    assert read_as(customised, BLINDED, SUBJECT.format("visit_qty")) == [(3,), (3,)]
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        read_as(customised, BLINDED, SUBJECT.format("referral_cd"))


def test_each_reaches_the_public_tables_and_no_blinded_role(customised, tmp_path):
    land_a_secret_everywhere(customised, tmp_path)
    assert places_with_a_secret(customised, BLINDED) == set()
    assert places_with_a_secret(customised, UNBLINDED) >= {
        "atomic.study_subject_milestone_detail",
        "dimensional.study_site_dimension",
        "dimensional.study_study_bridge",
        "dimensional.biologic_entity_biologic_entity_bridge",
        "reporting.history",
        "reporting.change",
    }
    told = "select distinct entity_nm from reporting.history where attribute_json ->> 'region' = %s"
    assert {name for (name,) in customised.query(told, ["North"])} == {*COLUMNS} - {"study_subject"}


@pytest.mark.parametrize("role", [BLINDED, UNBLINDED])
def test_the_commands_show_a_role_what_it_may_read(customised, tmp_path, role):
    land_a_secret_everywhere(customised, tmp_path)
    env = customised.env | {"TRIALHOUSE_DATABASE_URL": f"{customised.url}&user={role}"}

    def said(*args):
        return customised.cli(*args, "--tenant", "acme", env=env, check=True).stdout

    said("report", "--output", tmp_path / "page.html")
    said("export", "S", "--dimensional", "--format", "csv", "--output", tmp_path / "star")
    exported = (tmp_path / "star" / "study_subject_dimension.csv").read_text()
    for text in (exported, said("history", "S-001")):
        assert "Lakeside" in text
        assert ("SECRET" in text) == (role == UNBLINDED)
    assert role == UNBLINDED or "SECRET" not in (tmp_path / "page.html").read_text()


def test_a_column_changes_its_kind_or_leaves_under_an_analysts_view(
    custom_host, customised, tmp_path
):
    later = "study_id,subject_id,referral_cd,visit_qty\nS,S-001,SECRET-AD,many\n"
    land(customised, tmp_path, "study_subject.csv", later, day=2)
    customised.query(
        "create view public.mine as select key_txt, attribute_json from reporting.history;"
        "insert into live.study_subject (tenant, study_id, subject_id, visit_qty)"
        "values ('acme', 'S', 'S-002', 'few')"
    )
    edited = COLUMNS | {"study_subject": {"visit_qty": {"kind": "text", "blinded": False}}}
    custom_host.dbt(customised, "run", variables={"trialhouse_columns": edited})

    assert customised.query(SUBJECT.format("visit_qty")) == [("3",), ("many",)]
    visits = "select attribute_json ->> 'visit_qty' from public.mine where key_txt = 'S-002'"
    assert ("few",) in customised.query(visits)
    assert places_with_a_secret(customised, UNBLINDED) == set()
    kept = "select coalesce(referral_cd, other ->> 'referral_cd') from landing.feed_study_subject"
    assert sorted(customised.query(kept)) == [("SECRET-AD",), ("SECRET-GP",)]


def test_what_cannot_be_a_column_is_refused_with_its_cause(host, template):
    names = ["arm_cd", "subject_id", "assigned_ind", "study_subject_dk", "order", "period", "A b"]
    columns = {
        "subject": {"referral_cd": "text"},
        "study_subject": dict.fromkeys(names, "text") | {"due": "date"},
        "study": ["region_cd"],
        "study_site": {f"more_{number}": "text" for number in range(43)},
        "arm": {"dose_txt": {"blinded": "no"}},
        "study_study": {"how_cd": {"codes": "join"}},
    } | {name: {"note_txt": "text"} for name in specified_entities()}
    said = host.refusal(template, "parse", variables={"trialhouse_columns": columns})
    for cause in (
        "`subject` is none of study, study_protocol,",
        "it has `arm_cd` already",
        "`subject_id`, since it is part of the key",
        "`assigned_ind`, since trialhouse uses that name",
        "`study_subject_dk`, since trialhouse uses that name",
        "`period`, since trialhouse uses that name",
        "`order`, since PostgreSQL reserves that word",
        "`A b`, since a name is",
        "due is `date`, which is none of",
        "study needs a name and a kind",
        "study_site: it has room for 42 more",
        "dose_txt must have true or false",
        "how_cd cannot have `codes`",
        *(f"{name}: its table follows IBM's model" for name in specified_entities()),
    ):
        assert cause in said


def specified_entities():
    return read_entities().keys() - COLUMNS.keys()


def test_every_word_that_this_server_reserves_is_refused(template):
    listed = (project_dir() / "macros" / "catalogue" / "column_names.sql").read_text().split()
    reserved = template.query("select word from pg_get_keywords() where catcode <> 'U'")
    assert {word for (word,) in reserved} - set(listed) == set()
