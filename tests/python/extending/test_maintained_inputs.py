"""A maintained model follows each kind of input, and refuses what it cannot maintain.

Between the two builds, each model's input changes for a key that it does not watch.
"""

import re

import pytest
from extending_story import REFUSED_MODELS


def test_a_second_input_by_plain_ref_is_followed(rows):
    query = "select tenant_cd, study_nm, site_qty from staging.named_site_count where {own}"
    assert rows(query, "joined") == ["joined New name 2"]


def test_inputs_are_watched_by_key_or_whole_and_a_constant_one_not_at_all(rows):
    query = """
        select jsonb_array_elements_text(watched_nms) from staging.model_state
        where model_nm = 'named_site_count'
    """
    assert rows(query) == ["dimensional.study_dimension.*", "staging.site_count.study_id"]


@pytest.mark.parametrize("name", ["with_ordinary_view", "with_ephemeral"])
def test_an_ordinary_dbt_model_is_followed(rows, name):
    assert rows(f"select study_id, target_qty from staging.{name}") == ["J1 20"]


def test_a_table_behind_one_of_our_views_is_followed(rows):
    query = "select subject_num from staging.with_our_view where study_id = 'T1'"
    assert rows(query) == ["002"]


def test_rows_with_null_in_the_scope_column_come_go_and_move(rows):
    query = "select resource_id, type_cd from staging.resource_by_type where {own}"
    assert rows(query, "nulls") == ["A LAB", "B -", "C -", "E -"]


@pytest.mark.parametrize("name", REFUSED_MODELS)
def test_what_cannot_be_maintained_is_an_error_and_makes_no_table(extended, rows, name):
    assert extended.first_build[name]["status"] == "error"
    assert REFUSED_MODELS[name][1] in extended.first_build[name]["message"]
    assert rows(f"select to_regclass('staging.{name}')") == ["-"]


def test_compiled_sql_is_a_query_and_nothing_else(extended):
    models = {
        name: result["compiled_code"]
        for name, result in extended.second_build.items()
        if result["unique_id"].startswith("model.")
    }
    assert len(models) > 150
    of_a_refresh = re.compile(
        r"/\*|pg_temp|:['\"]\w+['\"]|depends_on|create or replace|changed_key"
    )
    assert [name for name, sql in models.items() if sql and of_a_refresh.search(sql)] == []


def test_the_compiled_sql_of_a_bridge_gives_its_rows_as_it_stands(extended, rows):
    sql = extended.second_build["arm_study_site_bridge"]["compiled_code"]
    compared = "select arm_dk, study_site_dk, valid_from_ts, valid_to_ts, supply_cd from"
    held = rows(f"{compared} dimensional.arm_study_site_bridge")
    assert len(held) == 3
    assert rows(f"{compared} ({sql}\n) as compiled") == held
