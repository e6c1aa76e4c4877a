import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pytest
from public_tables import Catalog, read_catalog, write_feeds

from trialhouse.dbt.launch import work_dir
from warehouse import Cluster, Warehouse


@pytest.fixture(scope="session")
def manifest(template: Warehouse) -> dict[str, Any]:
    return json.loads((work_dir(template.database) / "target" / "manifest.json").read_text())


@dataclass
class Filled:
    warehouse: Warehouse
    catalogs: list[Catalog]


@pytest.fixture(scope="session")
def filled(
    cluster: Cluster, template: Warehouse, tmp_path_factory: pytest.TempPathFactory
) -> Filled:
    """Two tenants with two versions of everything, and the catalog after each of three runs.

    The last run includes dbt's tests, so they are known to pass on sound rows.
    """
    warehouse = cluster.create(template)
    catalogs = [read_catalog(warehouse)]
    for edition, options in ((1, ["--exclude-resource-type", "test"]), (2, [])):
        feeds = write_feeds(tmp_path_factory.mktemp("feeds"), edition)
        for tenant in ("north", "south"):
            warehouse.land(feeds, tenant=tenant, as_of=datetime(2024, edition, 1))
        warehouse.dbt("build", "--exclude-resource-type", "unit_test", *options)
        catalogs.append(read_catalog(warehouse))
    return Filled(warehouse, catalogs)
