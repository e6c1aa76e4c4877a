"""One warehouse for each release: as the release left it, upgraded, and used further."""

import subprocess
import sys
from pathlib import Path

import format_2_story
import pytest
import upgrade_story
from releases import CHECKOUT, RELEASES, Release

from trialhouse.dbt.launch import dbt_environment


def pytest_collection_modifyitems(items):
    """A test with the mark `upgrade_from` is only for the releases of those storage formats."""

    def applies(item):
        mark = item.get_closest_marker("upgrade_from")
        return not mark or RELEASES[item.callspec.params["commit"]] in mark.args

    items[:] = filter(applies, items)


@pytest.fixture(scope="session", params=RELEASES, ids=lambda commit: commit[:7])
def commit(request):
    return request.param


@pytest.fixture(scope="session")
def role(commit):
    """Blinded, and granted acme by the release."""
    return f"reader_{commit[:7]}"


@pytest.fixture(scope="session")
def release(commit, role, cluster, tmp_path_factory):
    warehouse = cluster.create()
    try:
        release = Release(commit, tmp_path_factory.mktemp("release"), warehouse)
        has_more = release.storage_format > 1
        if has_more:
            format_2_story.before_the_first_run(release, tmp_path_factory)
        upgrade_story.before_the_first_run(release, tmp_path_factory)
        release.cli("dbt", "build", *upgrade_story.NO_TESTS)
        if has_more:
            format_2_story.after_the_first_run(release)
        upgrade_story.after_the_first_run(release, tmp_path_factory, role)
        yield release
    finally:
        cluster.drop(warehouse)


@pytest.fixture(scope="session")
def old(release):
    """As the release left it. Only for reading."""
    return release.warehouse


@pytest.fixture(scope="session")
def upgraded(old, cluster):
    """A copy of `old`, after this checkout's plain dbt build. Tests leave its rows as they are."""
    warehouse = cluster.create(old)
    with warehouse.connect("trialhouse") as superuser:
        superuser.execute("create publication everything for all tables")
    # Only so that later calls find this call's parse, and the checkout stays clean.
    paths = {k: v for k, v in dbt_environment(warehouse.database).items() if not k.endswith("_DIR")}
    command = [Path(sys.executable).with_name("dbt"), "build", "--profiles-dir", "profiles"]
    result = subprocess.run(
        command, cwd=CHECKOUT, env=warehouse.env | paths, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout[-8000:] + result.stderr
    with warehouse.connect("trialhouse") as superuser:  # The story's own tables have no keys.
        superuser.execute("drop publication everything")
    warehouse.upgrade_log = result.stdout
    yield warehouse
    cluster.drop(warehouse)


@pytest.fixture(scope="session")
def continued(release, upgraded, cluster, tmp_path_factory):
    """A copy of `upgraded`, after further loads and live edits."""
    warehouse = cluster.create(upgraded)
    upgrade_story.after_the_upgrade(warehouse, tmp_path_factory)
    if release.storage_format > 1:
        format_2_story.after_the_upgrade(warehouse, release.files)
    warehouse.dbt("build", *upgrade_story.NO_TESTS)
    yield warehouse
    cluster.drop(warehouse)
