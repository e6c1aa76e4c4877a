import json
from collections.abc import Iterator
from pathlib import Path

import pytest
from browsing import blinded, show, tab, write_page  # noqa: F401
from export_story import land_export_story
from page_story import take_back
from reporting_story import STORY, land

from warehouse import Cluster, Warehouse

SHARED = [
    ("pilot", "sdtm/cdiscpilot01-cdisc-xpt"),
    ("pilot", "sdtm/cdiscpilot01-phuse-tdf-xpt"),
    ("oncology", "sdtm/synth-onc-001-csv"),
    ("cases", "../cases/status"),
]


@pytest.fixture(scope="session")
def told(
    cluster: Cluster,
    template: Warehouse,
    tmp_path_factory: pytest.TempPathFactory,
    request: pytest.FixtureRequest,
) -> Iterator[Warehouse]:
    """The whole story and, where their files are at hand, public studies, taken in by one run."""
    warehouse = cluster.create(template)
    folder = tmp_path_factory.mktemp("story")
    for tenant, transfers in STORY.items():
        for day, files in transfers.items():
            land(warehouse, folder, tenant, day, files)
    take_back(warehouse, folder)
    land_export_story(warehouse, folder)
    for tenant, transfer in _shared_folders(request):
        warehouse.land(transfer, tenant=tenant)
    warehouse.catch_up()
    yield warehouse
    cluster.drop(warehouse)


def _shared_folders(request: pytest.FixtureRequest) -> list[tuple[str, Path]]:
    try:
        data = request.getfixturevalue("shared_data")
        return [(tenant, (data / name).resolve()) for tenant, name in SHARED]
    except pytest.skip.Exception:
        return []


@pytest.fixture
def retold(cluster: Cluster, told: Warehouse) -> Iterator[Warehouse]:
    """A copy that a test may change."""
    copy = cluster.create(told)
    yield copy
    cluster.drop(copy)


@pytest.fixture
def lines(told: Warehouse):
    """A query's rows as sorted text, with `-` for NULL."""

    def as_lines(query: str) -> list[str]:
        rows = told.query(query)
        return sorted(" ".join("-" if v is None else str(v) for v in row) for row in rows)

    return as_lines


@pytest.fixture
def answer(told: Warehouse):
    """What a command prints as JSON."""
    return lambda *args: json.loads(told.cli(*args, "--format", "json", check=True).stdout)
