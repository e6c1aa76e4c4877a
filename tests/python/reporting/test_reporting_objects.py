"""The views and functions as database objects: who can read them, and what outlives a run."""

import json

import pytest

from trialhouse.operations.access import grant
from warehouse import OWNER

FUNCTIONS = [
    *("change", "co_enrolment", "disposition", "enrolment", "history"),
    *("portfolio", "schedule", "sponsorship", "subject_status", "subject_story"),
    *("dataset_change", "dataset_row", "qualified_row", "study_identity"),
    *("adverse_event", "safety", "safety_change", "subject_safety"),
    *("site", "visit"),
    *("daily_change", "daily_enrolment", "participation"),
]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_with_no_arguments_is_its_view_and_is_inlined(told, lines, name):
    rows = lines(f"select * from reporting.{name}")
    assert rows
    assert lines(f"select * from reporting.{name}()") == rows
    plan = str(told.query(f"explain select * from reporting.{name}() where study_id = 'S'"))
    assert not [function for function in FUNCTIONS if f"Function Scan on {function} " in plan]


def test_history_can_take_in_a_new_thing_that_belongs_to_no_study(told):
    tables = "ref('biologic_entity'), ref('biologic_entity_detail')"
    versions = f"{{{{ thing_versions('biologic_entity', {tables}) }}}}"
    query = f"select distinct study_id, entity_nm from ({versions}) as versions"
    shown = told.dbt("show", "--quiet", "--output", "json", "--inline", query).stdout
    assert json.loads(shown)["show"] == [{"study_id": None, "entity_nm": "biologic_entity"}]


def test_every_column_is_described(lines):
    assert not lines(
        "select relname, attname from pg_attribute inner join pg_class on attrelid = pg_class.oid"
        " where relnamespace = 'reporting'::regnamespace"
        " and col_description(attrelid, attnum) is null"
    )


def test_a_blinded_role_gets_every_answer_for_its_tenant_with_no_arm(retold, tmp_path):
    retold.query("create role reporting_blinded login")
    grant(retold.database, "reporting_blinded", ["edits"], unblinded=False)
    with retold.connect("reporting_blinded") as connection:
        for name in [*FUNCTIONS, "finding", "person", "study_content"]:
            rows = connection.execute(f"select * from reporting.{name}").fetchall()
            assert {row[0] for row in rows} <= {"edits"}, name
            assert "SECRET" not in str(rows), name

    url = retold.url.replace(OWNER, "reporting_blinded")
    blinded = retold.env | {"TRIALHOUSE_DATABASE_URL": url}

    def printed(*args):
        return retold.cli(*args, "--tenant", "edits", env=blinded, check=True).stdout

    changes = json.loads(printed("changes", "S", "--from", "2024-01-01", "--format", "json"))
    assert {"site_id", "arm_cd"} & {row["column_nm"] for row in changes} == {"site_id"}
    assert "3 subjects (2 female, 1 male), 2 sites, arms hidden" in printed("enrolment", "S")
    assert "age_qty=41" in printed("history", "1")
    assert "7 deliveries in 3 streams" in printed("status")
    printed("report", "--output", tmp_path / "report.html")
    assert "SECRET" not in (tmp_path / "report.html").read_text()


def test_analysts_views_outlive_a_redefinition_and_open_findings_warn(retold):
    retold.query("""
        create view public.on_view as select * from reporting.enrolment;
        create view public.on_function as select * from reporting.enrolment('2024-01-31');
        update staging.model_state set definition_hash = '' where schema_nm = 'reporting'
    """)
    both = "table public.on_view union all table public.on_function order by 1, 2, 3, 6, 8, 9, 10"
    before = retold.query(both)
    open_qty = len(retold.query("select * from reporting.finding where open_ind = 1"))

    output = retold.dbt("build", "--select", "path:models/reporting", "finding").stdout

    assert not retold.query("select 1 from staging.model_state where definition_hash = ''")
    assert retold.query(both) == before
    assert f"WARN {open_qty} open_findings" in output
