"""One host project, and a production warehouse that it has run."""

import shutil

import pytest
from guest_checks import land
from host_project import Host

from warehouse import OWNER


@pytest.fixture(scope="package")
def host(tmp_path_factory, template):
    project = Host(tmp_path_factory.mktemp("host"))
    project.dbt(template, "deps")
    return project


@pytest.fixture(scope="package")
def first_parse(host, template):
    return host.dbt(template, "parse --warn-error --show-all-deprecations")


@pytest.fixture(scope="package")
def production_original(host, first_parse, cluster, template, tmp_path_factory):
    """Site 1 came in a file. Site 2 is in the live table, where it has been renamed once."""
    built, files = cluster.create(template), tmp_path_factory.mktemp("files")
    land(built, files, "study_site.csv", "study_id,site_id,site_nm\nS,1,Filed\n")
    land(built, files, "dm.csv", "STUDYID,DOMAIN,USUBJID,SEX\nS,DM,S-001,F\nS,DM,S-002,M\n")
    built.query(
        "insert into live.study_site (tenant, study_id, site_id, site_nm) "
        "values ('acme', 'S', '2', 'Old')"
    )
    host.dbt(built, "snapshot -s study_site_snapshot")
    built.query("update live.study_site set site_nm = 'New'")
    host.dbt(built, "run")
    shutil.copytree(host.artifacts(), host.folder / "prod_state")
    yield built
    cluster.drop(built)


@pytest.fixture
def production(cluster, production_original):
    """A copy for one test."""
    copy = cluster.create(production_original)
    yield copy
    cluster.drop(copy)


@pytest.fixture
def colleague(cluster, production):
    """A role that may make schemas of its own, and nothing else."""
    cluster.administer(
        "do $$ begin create role colleague; exception when duplicate_object then null; end $$"
    )
    # dbt logs in as the owner and takes on the role, because another login costs a parse.
    cluster.administer(f"grant colleague to {OWNER}")
    production.query("grant create on database warehouse to colleague")
    return "colleague"
