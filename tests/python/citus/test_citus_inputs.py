"""A host's inputs, columns and seeds on a cluster."""

from inputs.example_projects import (
    AT_FIRST,
    IN_THE_SYSTEM,
    NO_TESTS,
    bridge,
    copy_example,
    open_rows,
)

VERSIONS = """
select 'AST-12' as study_id, '10' as site_id, * from (
    values ('Old', date '2024-01-01', date '2024-02-01'), ('New', '2024-02-01', null)
) as versions (site_nm, valid_from_ts, valid_to_ts)
"""


def test_the_example_gives_the_same_history_on_a_cluster(citus, tmp_path):
    warehouse = citus.create("inputs")
    citus.add_workers(warehouse)
    ctms = copy_example("ctms", tmp_path, warehouse)
    (ctms.folder / "models" / "sites.sql").write_text(VERSIONS)
    settings = ctms.folder / "dbt_project.yml"
    entry = "trialhouse_inputs:\n    - {model: sites, entity: study_site, kind: versions}"
    settings.write_text(settings.read_text().replace("trialhouse_inputs:", entry))
    # Citus needs a superuser for a schema that is made in one transaction with its functions.
    for statements in (ctms.folder / "system.sql").read_text().split(";", 1):
        warehouse.query(statements)

    ctms.dbt(warehouse, f"build {NO_TESTS}")
    assert warehouse.query("select ledger.layout_of('landing.feed_study_subject')") == [
        ("sharded",)
    ]
    assert bridge(warehouse) == AT_FIRST

    warehouse.query((ctms.folder / "next_day.sql").read_text())
    (ctms.folder / "models" / "sites.sql").write_text(VERSIONS.replace("02-01", "03-01"))
    ctms.dbt(warehouse, "run")
    assert open_rows(warehouse) == warehouse.query(IN_THE_SYSTEM)
    names = "select site_nm, extract(month from valid_from_ts) from atomic.study_site_detail"
    assert sorted(warehouse.query(names)) == [("New", 3), ("Old", 1)]
    ctms.dbt(warehouse, "test -s inputs_are_whole")
    warehouse.cli("erase", "1002", "--reason", "Asked", "--yes", check=True)
    env = warehouse.env | {"TRIALHOUSE_PROJECT_DIR": str(ctms.folder)}
    warehouse.cli("verify", env=env, check=True)
