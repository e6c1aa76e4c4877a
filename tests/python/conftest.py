"""Fixtures: each test process has its own PostgreSQL, and builds the project once."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import pytest

from trialhouse.catalogue.project import project_dir, project_hash
from trialhouse.dbt.launch import dbt_environment
from warehouse import Cluster, Warehouse, clean_environment

# Each of these starts PostgreSQL or runs dbt, and so does any fixture that is built on one.
SLOW_FIXTURES = {"citus", "cluster", "installed", "private_env"}
# These take the whole product through many dbt runs. `make test-long` runs them.
LONG_GROUPS = ["operations", "upgrade", "datasets", "test_install.py", "guest", "extending"]
LONG_GROUPS += ["sync", "mapping", "mishaps", "lookalikes", "inputs"]
# These start first, so that neither worker is left with a long one at the end.
FIRST_GROUPS = [*LONG_GROUPS, "history", "reporting", "sources", "model"]


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption(
        "--quick-template",
        action="store_true",
        help="leave dbt's own tests out of the first build",
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """A folder's tests share warehouses that are slow to build, so they stay on one worker.

    A test gets the mark `quick` if it uses no slow fixture, not even through another, and else
    the mark `long` if it is in one of LONG_GROUPS.
    """

    def group_of(item: pytest.Item) -> str:
        return item.path.relative_to(Path(__file__).resolve().parent).parts[0]

    ranks = {group: rank for rank, group in enumerate(FIRST_GROUPS)}
    items.sort(key=lambda item: ranks.get(group_of(item), len(ranks)))
    for item in items:
        item.add_marker(pytest.mark.xdist_group(group_of(item)))
        if SLOW_FIXTURES.isdisjoint(item.fixturenames):
            item.add_marker(pytest.mark.quick)
        elif group_of(item) in LONG_GROUPS:
            item.add_marker(pytest.mark.long)


@pytest.fixture(scope="session", autouse=True)
def _no_outside_database(tmp_path_factory: pytest.TempPathFactory) -> Iterator[None]:
    with pytest.MonkeyPatch.context() as patch:
        for name in os.environ.keys() - clean_environment().keys():
            patch.delenv(name)
        patch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("data")))
        yield


@pytest.fixture(scope="session")
def shared_data() -> Path:
    """Real public studies, which are not part of this repository."""
    folder = Path(__file__).resolve().parents[3] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs the public study files in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def cluster(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Cluster]:
    started = Cluster(tmp_path_factory.mktemp("home"))
    try:
        started.start()
        yield started
    finally:
        started.server.stop()


@pytest.fixture(scope="session")
def template(cluster: Cluster, request: pytest.FixtureRequest) -> Warehouse:
    """Built by plain dbt on an empty database, without the command. Only for copying."""
    built = cluster.create()
    # Only so that later calls find this call's parse, and the checkout stays clean.
    paths = {k: v for k, v in dbt_environment(built.database).items() if not k.endswith("_DIR")}
    command = [str(Path(sys.executable).with_name("dbt")), "build", "--profiles-dir", "profiles"]
    if request.config.getoption("--quick-template"):
        command += ["--exclude-resource-type", "test", "--exclude-resource-type", "unit_test"]
    result = subprocess.run(
        command, cwd=project_dir(), env=built.env | paths, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout[-8000:] + result.stderr
    # Spares each copy the dbt calls with which the command would find out that it is up to date.
    for table in ("ledger.storage", "ledger.run"):
        built.query(f"update {table} set project_hash = %s", [project_hash()])
    return built


def _for_one_use(cluster: Cluster, template: Warehouse | None) -> Iterator[Warehouse]:
    created = cluster.create(template)
    yield created
    cluster.drop(created)


@pytest.fixture
def warehouse(cluster: Cluster, template: Warehouse) -> Iterator[Warehouse]:
    """A built warehouse with no deliveries, for one test."""
    yield from _for_one_use(cluster, template)


@pytest.fixture(scope="module")
def module_warehouse(cluster: Cluster, template: Warehouse) -> Iterator[Warehouse]:
    """A built warehouse with no deliveries, shared by the tests of one file."""
    yield from _for_one_use(cluster, template)


@pytest.fixture
def empty_warehouse(cluster: Cluster) -> Iterator[Warehouse]:
    """A database with nothing in it."""
    yield from _for_one_use(cluster, None)
