"""The tests here share one campaign, which plays the scenario of each selected test."""

import os
from collections.abc import Iterator

import pytest
from campaign import Campaign, random_scenarios
from story import Story

from warehouse import Cluster, Warehouse


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "given(*runs): what arrives before each run of a campaign")


@pytest.fixture(scope="session")
def campaign(
    cluster: Cluster,
    template: Warehouse,
    request: pytest.FixtureRequest,
    tmp_path_factory: pytest.TempPathFactory,
) -> Iterator[Campaign]:
    """HISTORY_SEEDS=100:400 tries other random tenants."""
    seeds = range(*map(int, os.environ.get("HISTORY_SEEDS", "0:54").split(":")))
    named = {
        item.name: mark.args
        for item in request.session.items
        for mark in item.iter_markers("given")
    }
    played = Campaign(cluster.create(template), tmp_path_factory.mktemp("deliveries"))
    played.play(named | random_scenarios(seeds))
    yield played
    cluster.drop(played.warehouse)


@pytest.fixture
def story(campaign: Campaign, request: pytest.FixtureRequest) -> Story:
    return Story(campaign, request.node.name)


@pytest.fixture
def campaign_copy(campaign: Campaign, cluster: Cluster) -> Iterator[Warehouse]:
    """The warehouse as the campaign left it, for a test that changes it."""
    copy = cluster.create(campaign.warehouse)
    yield copy
    cluster.drop(copy)
