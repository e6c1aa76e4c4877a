"""A database that publishes all of its tables refuses updates of any without a replica identity."""

from datetime import datetime

from trialhouse.operations.access import grant, revoke

UNIDENTIFIED = """
select cast(cast(oid as regclass) as text) from pg_class
where relkind = 'r' and relpersistence = 'p' and oid >= 16384 and relreplident = 'd'
    and not exists (select from pg_index where indrelid = pg_class.oid and indisprimary)
"""
IN_FULL = "select cast(cast(oid as regclass) as text) from pg_class where relreplident = 'f'"
KEYED = "select cast(cast(indrelid as regclass) as text) from pg_index where indisprimary"
NAMES = (
    "select study_nm from dimensional.study_dimension where study_id = 'L' order by valid_from_ts"
)
PEOPLE = "select biologic_entity_id from atomic.biologic_entity order by 1"


def test_all_works_under_a_publication_also_in_a_warehouse_from_before_it(warehouse, tmp_path):
    assert warehouse.query(UNIDENTIFIED) == []
    assert not {*warehouse.query(IN_FULL)} & {*warehouse.query(KEYED)}

    # As an earlier release left it, with a table of the user's own in place of a live one.
    for (table,) in warehouse.query(IN_FULL):
        warehouse.query(f"alter table {table} replica identity default")
    warehouse.query("update ledger.storage set project_hash = null, definition_hash = ''")
    warehouse.query("update ledger.run set project_hash = null")
    warehouse.query("drop table live.arm; create table live.arm (study_id text, arm_cd text)")
    warehouse.query("create table ledger.notes (note text)")
    with warehouse.connect("trialhouse") as superuser:
        superuser.execute("create publication everything for all tables")

    def deliver(day, *people):
        (tmp_path / day).mkdir()
        rows = "".join(f"S,DM,{person}\n" for person in people)
        (tmp_path / day / "dm.csv").write_text(f"STUDYID,DOMAIN,USUBJID\n{rows}")

    deliver("2024-01-01", "P1", "P2", "P3")
    deliver("2024-02-01", "P1", "P2", "P3", "P4")
    warehouse.query("insert into live.study (study_id, study_nm) values ('L', 'Old')")
    warehouse.cli("sync", tmp_path, "--settle", "0", check=True)
    assert warehouse.query(PEOPLE) == [("P1",), ("P2",), ("P3",), ("P4",)]

    warehouse.query("update live.study set study_nm = 'New'")
    ((latest,),) = warehouse.query("select max(load_info_sk) from landing.delivery")
    warehouse.cli("withdraw", latest, "--reason", "wrong", "--no-run", check=True)
    warehouse.query("create role subscriber")
    grant(warehouse.database, "subscriber", ["default"], unblinded=False)
    revoke(warehouse.database, "subscriber")
    warehouse.cli("erase", "P2", "--reason", "asked", "--yes", check=True)
    warehouse.dbt("snapshot", "--select", "study_snapshot")
    warehouse.cli("rebuild", check=True)
    assert warehouse.query(PEOPLE) == [("P1",), ("P3",)]
    assert warehouse.query(NAMES) == [("Old",), ("New",)]

    warehouse.cli("replay", "--known-at", datetime.max.date(), check=True)
    assert sorted(warehouse.query(UNIDENTIFIED)) == [("ledger.notes",), ("live.arm",)]
    warehouse.cli("verify", check=True)
