"""One warehouse for each release: as the release left it, upgraded, and used further."""

import subprocess
import sys
from pathlib import Path

import pytest
from releases import CHECKOUT, RELEASES, Release
from upgrade_story import after_the_upgrade, before_the_upgrade

from trialhouse.dbt.launch import dbt_environment


@pytest.fixture(scope="module", params=RELEASES, ids=lambda commit: commit[:7])
def commit(request):
    return request.param


@pytest.fixture(scope="module")
def role(commit):
    """Blinded, and granted acme by the release."""
    return f"reader_{commit[:7]}"


@pytest.fixture(scope="module")
def release(commit, role, cluster, tmp_path_factory):
    warehouse = cluster.create()
    try:
        release = Release(commit, tmp_path_factory.mktemp("release"), warehouse)
        before_the_upgrade(release, tmp_path_factory, role)
        yield release
    finally:
        cluster.drop(warehouse)


@pytest.fixture(scope="module")
def old(release):
    """As the release left it. Only for reading."""
    return release.warehouse


@pytest.fixture(scope="module")
def upgraded(old, cluster):
    """A copy of `old`, after this checkout's plain dbt build. Tests leave its rows as they are."""
    warehouse = cluster.create(old)
    # Only so that later calls find this call's parse, and the checkout stays clean.
    paths = {k: v for k, v in dbt_environment(warehouse.database).items() if not k.endswith("_DIR")}
    command = [Path(sys.executable).with_name("dbt"), "build", "--profiles-dir", "profiles"]
    result = subprocess.run(
        command, cwd=CHECKOUT, env=warehouse.env | paths, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout[-8000:] + result.stderr
    yield warehouse
    cluster.drop(warehouse)


@pytest.fixture(scope="module")
def continued(upgraded, cluster, tmp_path_factory):
    """A copy of `upgraded`, after further loads and live edits."""
    warehouse = cluster.create(upgraded)
    after_the_upgrade(warehouse, tmp_path_factory)
    yield warehouse
    cluster.drop(warehouse)
