"""Copies of the example projects, each with trialhouse as its package."""

import shutil

import pytest

from host_project import Project
from trialhouse.catalogue.project import project_dir


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    def copy(name, warehouse):
        folder = tmp_path_factory.mktemp(name) / name
        own = shutil.ignore_patterns("target", "logs", "dbt_packages", "package-lock.yml")
        shutil.copytree(project_dir() / "examples" / name, folder, ignore=own)
        packages = folder / "packages.yml"
        packages.write_text(packages.read_text().replace("../..", str(project_dir())))
        project = Project(folder)
        project.dbt(warehouse, "deps")
        return project

    return copy
