"""The tests here share one pair of warehouses, and each leaves the two equal."""

import os
from collections.abc import Iterator

import pytest
from citus_cluster import URL_VARIABLE, CitusCluster
from plans import RECORD_PLANS
from twins import ROUNDS, Twins

from warehouse import Cluster


@pytest.fixture(scope="session")
def citus(tmp_path_factory: pytest.TempPathFactory) -> Iterator[CitusCluster]:
    if not (url := os.environ.get(URL_VARIABLE)):
        pytest.skip(f"needs {URL_VARIABLE}: a Citus coordinator with two workers")
    found = CitusCluster(url, tmp_path_factory.mktemp("citus"))
    assert len(found.workers) >= 2, f"the database in {URL_VARIABLE} needs two workers"
    yield found
    found.clear()


@pytest.fixture(scope="session")
def twins(
    citus: CitusCluster, cluster: Cluster, tmp_path_factory: pytest.TempPathFactory
) -> Iterator[Twins]:
    """The first build fills empty tables, and the later ones write differences."""
    pair = Twins(citus.create("twin"), cluster.create(), tmp_path_factory.mktemp("twins"))
    citus.add_workers(pair.citus)
    for round_num in range(ROUNDS):
        pair.send(round_num)
        pair.send_files(round_num)
        if round_num == 0:
            pair.citus.query(RECORD_PLANS)
        pair.build()
    yield pair
    cluster.drop(pair.plain)
