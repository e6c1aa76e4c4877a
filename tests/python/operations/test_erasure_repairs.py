"""After an erasure the models recompute what rested on the person, and little else."""

import pytest
from test_erasure import write

from trialhouse.dbt.runner import catch_up
from trialhouse.operations import erasure
from trialhouse.operations.erasure import erase, plan_erasure
from trialhouse.operations.repairs import Repairs

DM = "STUDYID,USUBJID,SITEID,COUNTRY,AGE\n"
JANUARY = {
    "dm.csv": DM + "A,P1,lonely,FRA,old\nA,P2,shared,DEU,\nA,P3,shared,USA,\nB,P4,1,,",
    "lb.csv": "STUDYID,USUBJID,LBTESTCD\nA,P1,OWN\nA,P3,HB\nONLY-LB,P2,HB",
}
FEBRUARY = {"dm.csv": DM + "A,P3,shared,USA,40\nA,P2,shared,DEU,\nA,P1,lonely,FRA,old"}
KIT = {"dataset": "kits", "key": ["kit"], "subject": "holder"}

_WHOLE = "select distinct reader_nm from staging.changed_key where key_txt is null"
_ONE_OF_EACH_TENANT = """
select tenant_cd, min(biologic_entity_id) from atomic.biologic_entity
inner join ledger.tenant using (tenant_sk) where tenant_cd <> 'clinic' group by 1
"""
_DISABLED_READER = """
insert into staging.model_state values (
    'staging.source', 'staging', 'disabled', '', '["id"]', '[]',
    '["atomic.study_subject.subject_id"]', 0
)
"""
_SITES = """
select study_id, site_id, country_cd from dimensional.study_site_dimension
where tenant_sk = staging.tenant_key('clinic') order by 1, 2
"""


@pytest.fixture(scope="module")
def seen(first_day, tmp_path_factory):
    with first_day.copy() as tracked:
        warehouse, seen = tracked.warehouse, {}
        database = warehouse.database

        def send(files, as_of, **options):
            folder = write(tmp_path_factory.mktemp("sent"), files)
            warehouse.land(folder, tenant="clinic", as_of=as_of, **options)

        def forget(tenant, person):
            erase(database, plan_erasure(database, tenant, person, all_ids=False), "asked")

        send(JANUARY, "2024-01-01")
        send(FEBRUARY, "2024-02-01")
        for holder, as_of in [("P3", "2024-01-01"), ("P1", "2024-02-01")]:
            send({"kits.csv": f"STUDYID,KIT,HOLDER\nA,K1,{holder}"}, as_of, **KIT)
        catch_up(database)
        seen["sites before"] = warehouse.query(_SITES)

        with pytest.MonkeyPatch.context() as patch:  # So that the queue can be seen.
            patch.setattr(erasure, "refresh", lambda *args: None)
            forget("clinic", "P2")
        seen["recomputed whole"] = {name for (name,) in warehouse.query(_WHOLE)}
        catch_up(database)
        seen["sites without P2"] = warehouse.query(_SITES)

        forget("clinic", "P1")
        seen["people"] = warehouse.query(_ONE_OF_EACH_TENANT)
        for tenant, person in seen["people"]:
            forget(tenant, person)
        seen["sites without P1"] = warehouse.query(_SITES)
        seen["kit"] = warehouse.query(
            "select subject_id, current_ind from atomic.study_observation where dataset_nm = 'KITS'"
        )
        seen["waiting"] = warehouse.query("select reader_nm from staging.changed_key")
        seen["verify"] = warehouse.cli("verify")
        return seen


def test_a_key_that_waits_for_a_disabled_model_does_not_keep_the_id(tracked):
    database = tracked.warehouse.database
    tracked.warehouse.query(_DISABLED_READER)
    erase(database, plan_erasure(database, "acme", "P2"), "asked")
    waiting = "select key_txt, key_txts from staging.changed_key where reader_nm = 'staging.source'"
    assert tracked.warehouse.query(waiting) == [(None, None)]


def test_a_version_lasts_again_once_the_change_row_that_ended_it_is_gone(tracked, tmp_path):
    """As when an entity names a person outside its key."""
    warehouse = tracked.warehouse
    for text in ("site_nm\nX,1,First", "site_nm,changed_at\nX,1,Second,2024-02-01"):
        write(tmp_path, {"study_site.csv": f"study_id,site_id,{text}"})
        summary = warehouse.land(tmp_path, as_of="2024-01-01")
    catch_up(warehouse.database)
    with warehouse.database.connect() as connection:
        connection.execute("delete from landing.feed_study_site where site_nm = 'Second'")
        Repairs(connection, summary.tenant_sk).note_deliveries([summary.landed[0].load_info_sk])
    catch_up(warehouse.database, everything=True)
    held = "select site_nm, valid_to_ts from dimensional.study_site_dimension where study_id = 'X'"
    assert warehouse.query(held) == [("First", None)]


def test_a_site_loses_what_only_the_person_said_of_it(seen):
    other = ("B", "1", None)
    assert seen["sites before"] == [("A", "lonely", "FRA"), ("A", "shared", "DEU"), other]
    assert seen["sites without P2"] == [("A", "lonely", "FRA"), ("A", "shared", "USA"), other]
    assert seen["sites without P1"] == [("A", "shared", "USA"), other]


def test_the_version_before_an_erased_one_becomes_the_last(seen):
    assert seen["kit"] == [("P3", 1)]


def test_no_table_of_subjects_or_records_is_recomputed_whole(seen):
    assert {name for name in seen["recomputed whole"] if "check_" not in name} <= {"audit.finding"}


def test_every_table_equals_its_query_afterwards(seen):
    assert len(seen["people"]) > 5
    assert seen["waiting"] == []
    assert "tables agree" in seen["verify"].stdout, seen["verify"].stdout + seen["verify"].stderr
