"""One copy of the project takes every recipe of the docs, over a warehouse with data."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from subprocess import CompletedProcess

import extending_story as story
import pytest
from doc_blocks import apply, apply_diff, blocks_of, write
from edited_project import EditedProject

from trialhouse.operations.access import grant
from warehouse import Cluster, Warehouse


@dataclass
class Extended:
    project: EditedProject
    touched: dict[str, set[Path]]
    """The files that each section of the page made or changed."""
    with_slips: CompletedProcess[str]
    first_build: dict[str, dict]
    second_build: dict[str, dict]


def as_files(folder: Path, sent: list[tuple[str, str, str, str]]) -> list[tuple[str, str, str]]:
    loads = []
    for number, (tenant, day, name, text) in enumerate(sent):
        write(folder / str(number) / name, text)
        loads.append((str(folder / str(number) / name), tenant, day))
    return loads


def fill(warehouse: Warehouse, folder: Path) -> None:
    for path, tenant, day in as_files(folder, story.BEFORE):
        warehouse.land(Path(path), tenant=tenant, as_of=datetime.fromisoformat(day))
    warehouse.catch_up()
    warehouse.query("create table public.target as select 'J1' as study_id, 10 as target_qty")
    for role in ("blinded_reader", "unblinded_reader"):
        warehouse.query(f"create role {role} login")
        grant(warehouse.database, role, ["trial"], unblinded=role == "unblinded_reader")


def edit(folder: Path) -> dict[str, set[Path]]:
    touched = defaultdict(set)
    for block in [*blocks_of("docs/design.md"), *blocks_of("docs/extending.md")]:
        touched[block.heading] |= apply(folder, block)
    apply_diff(folder, story.SUBJECT_COLUMNS)
    of_hosts = [
        b.text for b in blocks_of("docs/install.md") if b.language == "sql" and "{{" in b.text
    ]
    models = story.MODELS | {name: sql for name, (sql, _) in story.REFUSED_MODELS.items()}
    for number, sql in enumerate(of_hosts):
        # In a host project, a model is a view unless it says otherwise.
        default = "" if "materialized" in sql else "{{ config(materialized='lasting_view') }}"
        models[f"host_example_{number}"] = sql + default
    for name, sql in models.items():
        write(folder / "models" / "mine" / f"{name}.sql", sql)
    return touched


def run_with_slips(project: EditedProject) -> CompletedProcess[str]:
    right = {name: (project.folder / name).read_text() for name in story.SLIPS}
    for name, slip in story.SLIPS.items():
        write(project.folder / name, right[name].replace(*slip))
    refused = project.cli("dbt", "run")
    for name, text in right.items():
        write(project.folder / name, text)
    return refused


@pytest.fixture(scope="session")
def extended(
    cluster: Cluster, template: Warehouse, tmp_path_factory: pytest.TempPathFactory
) -> Iterator[Extended]:
    """The first build follows the edits. The second follows more input, and no edit to a model."""
    warehouse = cluster.create(template)
    project = EditedProject(tmp_path_factory.mktemp("project").resolve(), warehouse)
    touched = edit(project.folder)
    fill(warehouse, tmp_path_factory.mktemp("before"))
    with_slips = run_with_slips(project)
    first_build = project.build()
    for name in story.REFUSED_MODELS:
        (project.folder / "models" / "mine" / f"{name}.sql").unlink()

    project.land(as_files(tmp_path_factory.mktemp("after"), story.AFTER))
    warehouse.query("update public.target set target_qty = 20")
    warehouse.query("""
        insert into live.study_subject (tenant, study_id, subject_id, arm_nm, dose_qty)
        values ('trial', 'T2', 'T2-1', 'SECRET-C', 'SECRET-LIVE')
    """)
    second_build = project.build("*arm_study_site_*", "*device_*")
    yield Extended(project, touched, with_slips, first_build, second_build)
    cluster.drop(warehouse)


@pytest.fixture
def rows(extended: Extended):
    """A query's rows as sorted text, with `-` for NULL. `{own}` keeps to one tenant's."""

    def as_lines(query: str, tenant: str = "") -> list[str]:
        own = f"tenant_sk = staging.tenant_key('{tenant}')"
        found = extended.project.warehouse.query(query.replace("{own}", own))
        lines = (" ".join("-" if value is None else str(value) for value in row) for row in found)
        return sorted(line.replace(" 00:00:00", "") for line in lines)

    return as_lines
