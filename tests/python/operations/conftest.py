"""The tests here start from copies of one warehouse, which holds a little of everything."""

from collections.abc import Iterator

import pytest
from tracked import RECORDS, Tracked, dm

from oracle import Delivery, LiveTable, at, random_events
from oracle.generator import THEMES
from warehouse import Cluster, Warehouse

WATCHED = [{"biologic_entity_id": f"L{n}", "sex_cd": "F"} for n in range(3)]

ANALYSTS_VIEWS = """
create schema analysis;
create view analysis.on_bridge as select * from dimensional.biologic_entity_study_subject_bridge;
create view analysis.on_reporting as select * from reporting.enrolment
"""


@pytest.fixture(scope="session")
def first_day(
    cluster: Cluster, template: Warehouse, tmp_path_factory: pytest.TempPathFactory
) -> Tracked:
    tracked = Tracked(cluster.create(template), tmp_path_factory.mktemp("deliveries"))
    for seed in range(len(THEMES)):
        tracked.apply(random_events(f"random {seed}", seed, count=6))
    sponsor = [{"study_id": "S1", "party_nm": "Acme"}]
    tracked.apply(
        [
            dm("acme", 1, "P1", "P2", SEX="F", ARMCD="DRUG"),
            Delivery("acme", "study_legal_sponsor", at(1), sponsor),
            dm("zenith", 1, "P1", SEX="M", ARMCD="PLACEBO"),
            LiveTable("acme", "biologic_entity", WATCHED),
        ]
    )
    tracked.apply(
        Delivery("masked", name, at(1), [{"STUDYID": "S1", "USUBJID": "P1"} | cells])
        for name, cells in RECORDS.items()
    )
    tracked.build()
    tracked.warehouse.query(ANALYSTS_VIEWS)
    return tracked


@pytest.fixture
def tracked(first_day: Tracked) -> Iterator[Tracked]:
    with first_day.copy() as copy:
        yield copy
