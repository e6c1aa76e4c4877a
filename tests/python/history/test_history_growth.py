"""A key with a long past: no join but a bridge's pairs each of its versions with each other."""

import pytest

from oracle import Delivery, apply_event, at, differences, expected_tables, read_tables
from trialhouse.dbt.launch import work_dir

VERSIONS = 80
FULL_DELIVERIES = 20
PERSON = {"biologic_entity_id": "P1"}
SUBJECT = {"study_id": "S1", "subject_id": "1"}
LINK = PERSON | SUBJECT | {"relationship_type_cd": "PARTICIPANT"}

_TABLES = """
select model_nm from staging.model_state
inner join pg_class on oid = to_regclass(relation_nm) where relkind = 'r'
    and model_nm not like '%bridge'
"""


def changes(dataset, key, hour, values):
    rows = [
        key | {"changed_at": str(at(day + hour / 24))} | values(day)
        for day in range(1, VERSIONS + 1)
    ]
    return Delivery("acme", dataset, at(VERSIONS + 2), rows)


# Every other day nobody describes the subject, so it has a placeholder.
EVENTS = [
    changes("biologic_entity", PERSON, 1, lambda day: {"race_cd": f"R{day}"}),
    changes("study_subject", SUBJECT, 2, lambda day: {"deleted": str(day % 2)}),
    changes(
        "biologic_entity_study_subject",
        LINK,
        3,
        lambda day: {"effective_from_dt": str(at(day).date())},
    ),
    *(
        Delivery("acme", "biologic_entity", at(day * 4), [PERSON | {"race_cd": f"FULL{day}"}])
        for day in range(1, FULL_DELIVERIES + 1)
    ),
]


@pytest.fixture(scope="module")
def aged(module_warehouse, tmp_path_factory):
    folder = tmp_path_factory.mktemp("deliveries")
    for event in EVENTS:
        apply_event(module_warehouse, event, folder)
    module_warehouse.dbt("run", "--full-refresh", "--exclude", "config.materialized:lasting_view")
    return module_warehouse


def pairs_thrown_away(step):
    own = step.get("Rows Removed by Join Filter", 0) * step["Actual Loops"]
    return own + sum(map(pairs_thrown_away, step.get("Plans", [])))


def test_the_long_past_follows_the_rules(aged):
    with aged.connect() as connection:
        assert differences(expected_tables(EVENTS), read_tables(connection)) == []


def test_no_table_is_worked_out_by_trying_all_pairs(aged):
    compiled, wasted = work_dir(aged.database) / "target" / "compiled", {}
    with aged.connect() as connection:
        connection.execute("set enable_nestloop = off")
        for (model,) in connection.execute(_TABLES).fetchall():
            query = next(compiled.rglob(f"{model}.sql")).read_text()
            ((plan,),) = connection.execute(f"explain (analyze, format json) {query}".encode())
            wasted[model] = pairs_thrown_away(plan[0]["Plan"])
    assert "study_subject_dimension" in wasted
    assert {model: qty for model, qty in wasted.items() if qty > 5 * VERSIONS} == {}
