"""A new release, an old one, and a database that moves."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import psycopg
import pytest
from tracked import NO_TESTS, Tracked, dm

from oracle import write_file
from trialhouse.catalogue.entities import read_variables
from trialhouse.catalogue.project import project_dir
from trialhouse.operations.access import grant
from trialhouse.postgres.binaries import find_psql

FORMAT = read_variables()["storage_format"]
VERSIONS = "select array_agg(cast(xmin as text) order by ctid) from atomic.biologic_entity_detail"
MIGRATIONS = ["create table ledger.planted (step integer)", "insert into ledger.planted values (3)"]


def edit(file: Path, old: str, new: str) -> None:
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new, 1))


@pytest.fixture
def release(tmp_path) -> Path:
    """A copy of the project, two storage formats later, whose people have a blood group."""
    for folder in ("macros", "models", "profiles", "seeds", "snapshots", "tests/generic"):
        shutil.copytree(project_dir() / folder, tmp_path / folder)
    settings = Path(shutil.copy(project_dir() / "dbt_project.yml", tmp_path))
    edit(settings, f"storage_format: {FORMAT}", f"storage_format: {FORMAT + 2}")
    edit(tmp_path / "macros/storage/migrations.sql", "]) %}", f"] + {MIGRATIONS}) %}}")
    edit(
        settings, "          race_cd: text\n", "          race_cd: text\n          blood_cd: text\n"
    )
    for layer in ("atomic", "dimensional"):
        contract = tmp_path / "models" / layer / "biologic_entity" / "_biologic_entity.yml"
        race = "      - {name: race_cd,"
        edit(contract, race, "      - {name: blood_cd, data_type: text}\n" + race)
    return tmp_path


def test_a_release_migrates_adds_a_column_and_locks_the_old_one_out(tracked, release):
    warehouse = tracked.warehouse
    warehouse.query("create role upgraded_reader login")
    grant(warehouse.database, "upgraded_reader", ["acme"])
    warehouse.query("drop table dimensional.biologic_entity_dimension cascade")
    versions = warehouse.query(VERSIONS)

    env = warehouse.env | {"TRIALHOUSE_PROJECT_DIR": str(release)}
    warehouse.cli(
        "dbt", "build", *NO_TESTS, "-s", "+biologic_entity_dimension", env=env, check=True
    )

    assert warehouse.query("select format_version, step from ledger.storage, ledger.planted") == [
        (FORMAT + 2, 3)
    ]
    gained = "select table_schema from information_schema.columns where column_name = 'blood_cd'"
    schemas = {"landing", "live", "snapshots", "staging", "atomic", "dimensional"}
    assert {schema for (schema,) in warehouse.query(gained)} == schemas
    assert warehouse.query(VERSIONS) == versions
    assert len(warehouse.query("select from snapshots.biologic_entity_snapshot")) == 3
    with warehouse.connect("upgraded_reader") as reader:
        for table in ("atomic.biologic_entity_detail", "dimensional.biologic_entity_dimension"):
            assert reader.execute(f"select blood_cd from {table}").fetchall() == [(None,)] * 5

    numbers = "select last_value, definition_hash from ledger.load_info_seq, ledger.storage"
    before = warehouse.query(numbers)
    file = write_file(dm("acme", 2, "P1"), tracked.folder)
    writers = [["dbt", "run"], ["load", file], ["withdraw", "3", "--reason", "r"]]
    for args in [*writers, ["status"], ["history", "P1", "--tenant", "acme"]]:
        result = warehouse.cli(*args)
        assert result.returncode == 1
        assert f"has storage format {FORMAT + 2}, which is newer" in result.stdout + result.stderr
    assert warehouse.query(numbers) == before


def run_script(script: str, warehouse, folder: Path) -> None:
    """As the owner, who is no superuser, with only the URL to say where the warehouse is."""
    env = {name: value for name, value in warehouse.env.items() if not name.startswith("PG")}
    env["PATH"] = f"{Path(sys.executable).parent}:{find_psql().parent}:{env['PATH']}"
    subprocess.run(["sh", "-ec", script], cwd=folder, env=env, check=True)


def test_the_documented_backup_restores_takes_further_loads_and_keeps_its_tenants_apart(
    tracked, empty_warehouse, tmp_path
):
    tracked.warehouse.query("create role restored_reader login")
    grant(tracked.warehouse.database, "restored_reader", ["acme"])
    page = (project_dir() / "docs" / "operations.md").read_text()
    backup, restore = re.findall(r"(?m)^    eval .*\n(?:    pg_.*\n)+", page)
    run_script(backup, tracked.warehouse, tmp_path)
    assert "CREATE ROLE restored_reader;" in (tmp_path / "roles.sql").read_text()
    run_script(restore, empty_warehouse, tmp_path)

    restored = Tracked(empty_warehouse, tracked.folder, tracked.events)
    restored.apply([dm("acme", 0.5, "P1", "P3", SEX="M"), dm("zenith", 2, "P2")])
    empty_warehouse.catch_up()

    assert restored.differences() == []
    with empty_warehouse.connect("restored_reader") as reader:
        subjects = "select distinct subject_id from dimensional.study_subject_dimension order by 1"
        assert reader.execute(subjects).fetchall() == [("P1",), ("P2",), ("P3",)]
        assert reader.execute("select tenant_cd from atomic.tenant").fetchall() == [("acme",)]
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            reader.execute("select arm_cd from dimensional.study_subject_dimension")
