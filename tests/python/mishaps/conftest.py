"""The tests here share one warehouse, whose study has the oddest dates that a sender can write."""

from collections.abc import Iterator

import pytest
from extreme_study import land_extremes

from trialhouse.dbt.runner import catch_up
from warehouse import Cluster, Warehouse


@pytest.fixture(scope="session")
def extreme(
    cluster: Cluster, template: Warehouse, tmp_path_factory: pytest.TempPathFactory
) -> Iterator[Warehouse]:
    warehouse = cluster.create(template)
    land_extremes(warehouse, tmp_path_factory.mktemp("extremes"))
    catch_up(warehouse.database, everything=True)
    yield warehouse
    cluster.drop(warehouse)
