"""Copies of the example projects, and what the bridge of examples/ctms must hold."""

import shutil

from host_project import Project
from trialhouse.catalogue.project import project_dir

NO_TESTS = "--exclude-resource-type test --exclude-resource-type unit_test"
BRIDGE = """
select
    subject_id, biologic_entity_id, relationship_type_cd, site_id, arm_cd, birth_dtc,
    to_char(bridge.valid_from_ts, 'YYYY-MM-DD'), to_char(bridge.valid_to_ts, 'YYYY-MM-DD')
from {0}dimensional.biologic_entity_study_subject_bridge as bridge
inner join {0}dimensional.biologic_entity_dimension using (biologic_entity_dk, tenant_sk)
inner join {0}dimensional.study_subject_dimension using (study_subject_dk, tenant_sk)
order by subject_id, bridge.valid_from_ts
"""
AT_FIRST = [
    ("A-01", "1001", "PARTICIPANT", "10", None, "1985-03-09", "2024-01-08", "2024-02-01"),
    ("A-01", "1001", "PARTICIPANT", "10", "ACTIVE", "1985-03-09", "2024-02-01", "2024-03-12"),
    ("A-01", "1001", "PARTICIPANT", "10", "ACTIVE", "1958-03-09", "2024-03-12", "2024-05-20"),
    ("A-01", "1001", "PARTICIPANT", "11", "ACTIVE", "1958-03-09", "2024-05-20", None),
    ("A-02", "1004", "PARTICIPANT", "10", "PLACEBO", "1990-02-14", "2024-02-05", None),
    ("M-01", "1002", "PARTICIPANT", "20", "TRAIN", "1949-11-23", "2024-01-15", None),
    ("M-02", "1003", "CAREGIVER", "20", None, "1952-06-30", "2024-01-15", None),
]
IN_THE_SYSTEM = """
select subject_no, cast(patient_id as text), role, site, arm
from ctms.enrollment where not _fivetran_deleted order by 1
"""


def bridge(warehouse, prefix=""):
    return warehouse.query(BRIDGE.format(prefix))


def open_rows(warehouse):
    return [row[:5] for row in bridge(warehouse) if row[-1] is None]


def copy_example(name, parent, warehouse):
    folder = parent / name
    own = shutil.ignore_patterns("target", "logs", "dbt_packages", "package-lock.yml")
    shutil.copytree(project_dir() / "examples" / name, folder, ignore=own)
    packages = folder / "packages.yml"
    packages.write_text(packages.read_text().replace("../..", str(project_dir())))
    project = Project(folder)
    project.dbt(warehouse, "deps")
    return project
