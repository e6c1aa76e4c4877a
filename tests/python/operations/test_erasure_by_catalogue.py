"""A link that the catalogue gains is erased and kept out, with no word of it in Python.

Only Python's reading of the catalogue is changed, and the link's tables are made here.
"""

import pytest

from trialhouse.catalogue import entities
from trialhouse.operations.erasure import erase, plan_erasure

NEW_ENTITIES = {
    "kinship": {
        "key": ["biologic_entity_id", "related_id", "relationship_type_cd"],
        "ends": {
            "biologic_entity_sk": ["biologic_entity", "biologic_entity_id"],
            "related_biologic_entity_sk": ["biologic_entity", "related_id"],
        },
        "default": {"partner_study_id": "HOME"},
        "names": {"partner_sk": ["study_subject", "partner_study_id", "partner_id"]},
        "columns": {"partner_study_id": "text", "partner_id": "text"},
    },
    # Here the same column names a resource, which may have the same id as a person.
    "supply": {
        "key": ["resource_id", "related_id", "relationship_type_cd"],
        "ends": {
            "trial_resource_sk": ["trial_resource", "resource_id"],
            "related_resource_sk": ["trial_resource", "related_id"],
        },
    },
}
KINSHIP = """biologic_entity_id,related_id,relationship_type_cd,partner_study_id,partner_id
GONE,A,PARTICIPANT,,
B,GONE,PARTICIPANT,,
C,A,PARTICIPANT,,GONE
D,A,PARTICIPANT,ELSEWHERE,GONE
E,A,PARTICIPANT,,
"""
FILES = {
    "dm.csv": "STUDYID,USUBJID\nHOME,GONE\n",
    "kinship.csv": KINSHIP,
    "supply.csv": "resource_id,related_id,relationship_type_cd\nR,GONE,PARTICIPANT\n",
}
LANDING = """
create table landing.feed_{} (
    tenant_sk integer, load_info_sk bigint, row_num bigint, study_id text, {} text, other jsonb,
    changed_ts timestamp, deleted_ind integer
)
"""
FURTHER_TABLES = """
create table live.kinship as
select 'default' as tenant, biologic_entity_id, related_id, partner_study_id, partner_id
from landing.feed_kinship;
create table snapshots.kinship_snapshot as select * from landing.feed_kinship;
create table atomic.kinship as
select
    tenant_sk, biologic_entity_id,
    staging.biologic_entity_key(tenant_sk, biologic_entity_id) as biologic_entity_sk,
    staging.biologic_entity_key(tenant_sk, related_id) as related_biologic_entity_sk,
    staging.study_subject_key(tenant_sk, coalesce(partner_study_id, 'HOME'), partner_id)
        as partner_sk
from landing.feed_kinship;
insert into ledger.live_problem (entity_nm, tenant_sk, kind_cd, key_txt)
select entity_nm, staging.tenant_key('default'), 'REPEATED_KEY', key_txt
from (
    values ('kinship', 'B / GONE / X'), ('kinship', 'B / GONE-2 / X'), ('supply', 'R / GONE / X')
) as found (entity_nm, key_txt);
-- As if it had landed before partner_id was declared.
update landing.feed_kinship set partner_id = null, other = '{"partnerid": "GONE"}'
where biologic_entity_id = 'C'
"""
REGISTER = """
insert into ledger.made_object (schema_nm, object_nm, arguments_txt, object_id, shape_txts)
select cast(relnamespace as regnamespace), relname, '', oid, '{r}'
from pg_class where oid = cast(%(table)s as regclass)
"""
TABLES = ["landing.feed_kinship", "live.kinship", "snapshots.kinship_snapshot", "atomic.kinship"]


@pytest.fixture
def extended(warehouse, monkeypatch):
    variables = entities.read_variables()
    variables["entities"] = variables["entities"] | NEW_ENTITIES
    monkeypatch.setattr(entities, "read_variables", lambda: variables)
    for name, entity in NEW_ENTITIES.items():
        columns = [*entity["key"], *entity.get("columns", ()), *entities.BUSINESS_DATES]
        warehouse.query(LANDING.format(name, " text, ".join(columns)))
    return warehouse


def test_a_new_link_loses_the_person_everywhere_and_keeps_them_out(extended, tmp_path):
    def column(table, name="biologic_entity_id"):
        return sorted(value for (value,) in extended.query(f"select {name} from {table}"))

    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    extended.land(tmp_path, as_of="2024-01-01")
    extended.query(FURTHER_TABLES)
    for table in [*TABLES, "landing.feed_supply"]:
        extended.query(REGISTER, {"table": table})

    erase(extended.database, plan_erasure(extended.database, "default", "GONE"), "asked")

    assert {table: column(table) for table in TABLES} == {table: ["D", "E"] for table in TABLES}
    assert column("landing.feed_supply", "related_id") == ["GONE"]
    assert column("ledger.live_problem", "key_txt") == ["B / GONE-2 / X", "R / GONE / X"]

    extended.land(tmp_path, as_of="2024-02-01")
    assert column("landing.feed_kinship") == ["D", "D", "E", "E"]
    assert column("landing.feed_supply", "related_id") == ["GONE", "GONE"]
