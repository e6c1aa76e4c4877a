import pytest
from twin_story import BLINDED, TENANT, UNBLINDED, Twin

from trialhouse.operations.access import grant

SEED = 1


@pytest.fixture(scope="session")
def make_twin(cluster, template, tmp_path_factory):
    for role in (BLINDED, UNBLINDED):
        cluster.administer(f"create role {role} login")
    made = []

    def make(number, warehouse=None):
        made.append(warehouse := warehouse or cluster.create(template))
        Twin(SEED, number, tmp_path_factory.mktemp("twin")).tell(warehouse)
        grant(warehouse.database, BLINDED, [TENANT])
        grant(warehouse.database, UNBLINDED, [TENANT], unblinded=True)
        return warehouse

    yield make
    for warehouse in made:
        cluster.drop(warehouse)


@pytest.fixture(scope="session")
def first_twin(make_twin):
    return make_twin(0)
