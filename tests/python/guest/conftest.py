"""One host project, and a production warehouse that it has run."""

import shutil

import pytest
from custom_project import BLINDED, UNBLINDED, customised_host
from guest_checks import land

from host_project import Host
from trialhouse.catalogue.deployment import Deployment, adopt
from trialhouse.operations.access import grant
from warehouse import OWNER


@pytest.fixture(autouse=True)
def _no_deployment_is_left_behind():
    yield
    adopt(Deployment())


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


@pytest.fixture(scope="package")
def custom_host(tmp_path_factory, template):
    project = customised_host(tmp_path_factory.mktemp("custom_host"))
    project.dbt(template, "deps")
    return project


@pytest.fixture(scope="package")
def customised_original(custom_host, cluster, template, tmp_path_factory):
    """The command loaded it, with columns that nobody had declared. Then the host took it on."""
    built, files = cluster.create(template), tmp_path_factory.mktemp("files")
    subjects = "study_id,subject_id,referral_cd,visit_qty\nS,S-001,SECRET-GP,3\n"
    land(built, files, "study_subject.csv", subjects)
    land(built, files, "dm.csv", "STUDYID,DOMAIN,USUBJID,SEX\nS,DM,S-001,F\nS,DM,S-002,M\n")
    land(built, files, "lb.csv", "STUDYID,DOMAIN,USUBJID,LBTESTCD,LBORRES\nS,LB,S-001,ALT,1\n")
    land(built, files, "vs.csv", "STUDYID,DOMAIN,USUBJID,VSTESTCD,VSORRES\nS,VS,S-001,HR,60\n")
    built.catch_up()
    for role in (BLINDED, UNBLINDED):
        built.query(f"create role {role} login")
        grant(built.database, role, ["acme"], unblinded=role == UNBLINDED)
    with built.connect(BLINDED) as connection:
        assert connection.execute("select from dimensional.study_observation_fact").rowcount == 2
    custom_host.dbt(built, "build --exclude-resource-type test --exclude-resource-type unit_test")
    yield built
    cluster.drop(built)


@pytest.fixture
def customised(cluster, customised_original):
    """A copy for one test."""
    copy = cluster.create(customised_original)
    yield copy
    cluster.drop(copy)
