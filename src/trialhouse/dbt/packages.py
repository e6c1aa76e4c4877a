"""dbt-utils, which is optional: its tests check the specified tables a second time."""

import shutil
from pathlib import Path

from trialhouse.catalogue.project import host_name, is_shipped, private_dir, project_dir


def side_project_dir(home: Path) -> Path:
    """The dbt project that only holds packages.yml. Nothing is written into site-packages."""
    return home / "deps" if is_shipped() else project_dir() / "deps"


def prepare_side_project(home: Path) -> Path:
    """Make the side project ready for `dbt deps`."""
    side = side_project_dir(home)
    if is_shipped():
        private_dir(home)
        shutil.copytree(project_dir() / "deps", side, dirs_exist_ok=True)
    # The revision is pinned already, and the lock would keep an earlier git source.
    (side / "package-lock.yml").unlink(missing_ok=True)
    return side


def package_variables(home: Path) -> dict[str, str]:
    """The variables that turn on the tests from dbt-utils. Empty unless we installed it."""
    packages = side_project_dir(home) / "dbt_packages"
    if host_name() or not (packages / "dbt_utils" / "dbt_project.yml").is_file():
        return {}
    elsewhere = {"TRIALHOUSE_PACKAGES_PATH": str(packages)} if is_shipped() else {}
    return {"TRIALHOUSE_DBT_UTILS": "1"} | elsewhere
