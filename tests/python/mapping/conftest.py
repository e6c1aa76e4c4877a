from collections.abc import Iterator
from pathlib import Path
from uuid import uuid4

import pytest
from exporter import Exporter

from warehouse import Cluster, Warehouse


@pytest.fixture(scope="package")
def shared_warehouse(cluster: Cluster, template: Warehouse) -> Iterator[Warehouse]:
    """For the tests that land and run no model."""
    created = cluster.create(template)
    yield created
    cluster.drop(created)


@pytest.fixture
def exporter(shared_warehouse: Warehouse, tmp_path: Path) -> Exporter:
    return Exporter(shared_warehouse, tmp_path, uuid4().hex)
