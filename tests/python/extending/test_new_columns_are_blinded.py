"""A new column of the subject is hidden from a blinded role until it is declared safe."""

import psycopg
import pytest

# Each public table and view, with the columns that the role may select.
READABLE = """
    select table_schema || '.' || table_name, string_agg(quote_ident(column_name), ', ')
    from information_schema.columns
    where
        table_schema in ('atomic', 'dimensional', 'audit', 'reporting')
        and has_column_privilege(table_schema || '.' || table_name, column_name, 'select')
    group by 1
"""
TABLES = ["atomic.study_subject_detail", "dimensional.study_subject_dimension"]


@pytest.fixture
def read(extended):
    def as_role(role, query):
        with extended.project.warehouse.connect(f"{role}_reader") as connection:
            return connection.execute(query).fetchall()

    return as_role


def places_with_a_secret(read, role):
    return {
        table
        for table, columns in read(role, READABLE)
        if "SECRET" in str(read(role, f"select cast(row({columns}) as text) from {table}"))
    }


def test_only_an_unblinded_role_finds_its_values_anywhere(read):
    views = {"reporting.history", "reporting.change", "reporting.finding"}
    assert places_with_a_secret(read, "unblinded") == {*TABLES, "audit.finding", *views}
    assert places_with_a_secret(read, "blinded") == set()


@pytest.mark.parametrize("table", TABLES)
def test_a_blinded_role_is_denied_the_column_and_reads_the_safe_ones(read, table):
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        read("blinded", f"select arm_nm from {table}")
    safe = f"select subject_num, visit_qty from {table} where subject_num is not null order by 1"
    assert read("blinded", safe) == [("001", None), ("002", None)]


def test_the_history_shows_a_blinded_role_the_rest(read):
    query = """
        select attribute_json from reporting.history where key_txt = 'T1-1' order by valid_from_ts
    """
    assert read("blinded", query) == [({"subject_num": "001"},), ({"subject_num": "002"},)]
    assert read("unblinded", query) == [
        ({"subject_num": "001", "arm_nm": "SECRET-A", "dose_qty": 10},),
        ({"subject_num": "002", "arm_nm": "SECRET-B"},),
    ]


def test_the_changes_show_a_blinded_role_the_rest(read):
    query = "select column_nm from reporting.change where key_txt = 'T1-1' order by 1"
    assert read("blinded", query) == [("subject_num",)]
    assert read("unblinded", query) == [("arm_nm",), ("dose_qty",), ("subject_num",)]


def test_the_findings_show_a_blinded_role_the_rest(read):
    query = "select distinct value_txt from reporting.finding where kind_cd = 'BAD_VALUE'"
    assert read("blinded", query) == [("many",)]
    assert set(read("unblinded", query)) == {("many",), ("SECRET-DOSE",), ("SECRET-LIVE",)}
