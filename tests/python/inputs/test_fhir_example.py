"""examples/fhir, on its own resources and on public ones."""

from collections import Counter

import pytest

BRIDGE = """
select biologic_entity_id, study_id, subject_id, relationship_type_cd, sex_cd, arm_cd
from dimensional.biologic_entity_study_subject_bridge
inner join dimensional.biologic_entity_dimension using (biologic_entity_dk)
inner join dimensional.study_subject_dimension using (study_subject_dk)
order by subject_id
"""


@pytest.fixture(scope="module")
def fhir(example, cluster):
    warehouse = cluster.create()
    project = example("fhir", warehouse)
    warehouse.query((project.folder / "system.sql").read_text())
    said = project.dbt(warehouse, "build --exclude-resource-type test")
    yield project, warehouse, said
    cluster.drop(warehouse)


def test_a_candidate_is_no_participant_and_linked_patients_are_one_person(fhir):
    _, warehouse, said = fhir
    assert "New findings: none." in said
    assert warehouse.query(BRIDGE) == [
        ("p1", "sleep", "s1", "PARTICIPANT", "F", "Light"),
        ("p2", "sleep", "s2", "CANDIDATE", "M", None),
    ]
    people = (
        "select array_agg(biologic_entity_id order by biologic_entity_id) from reporting.person"
    )
    assert warehouse.query(f"{people} group by person_id order by 1") == [
        (["p1", "p3"],),
        (["p2"],),
    ]


def test_the_public_sets_give_a_row_for_each_research_subject(fhir, cluster, shared_data):
    project, original, _ = fhir
    warehouse = cluster.create(original)
    # People, studies, and the ResearchSubjects that are and are not on study.
    for name, expected in {"ncpi": (5, 4, 5, 0), "recruit": (56, 6, 1, 57)}.items():
        before = counts(warehouse)
        for file in sorted((shared_data / "fhir" / name).glob("*.json")):
            warehouse.query("select fhir.add_file(%s, %s)", [file.name, file.read_text()])
        assert "New findings: none." in project.dbt(warehouse, "run -s stg_live__study tenant")
        gained = counts(warehouse) - before
        assert tuple(gained[n] for n in ("person", "study", "PARTICIPANT", "CANDIDATE")) == expected
    cluster.drop(warehouse)


def counts(warehouse):
    things = """
        select 'person' from atomic.biologic_entity_detail
        union all select 'study' from atomic.study_detail
        union all select relationship_type_cd from dimensional.biologic_entity_study_subject_bridge
    """
    return Counter(name for (name,) in warehouse.query(things))
