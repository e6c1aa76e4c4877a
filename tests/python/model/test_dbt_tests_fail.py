"""Every dbt test of the public tables fails on the rows that it is there to find.

All faults are planted at once, as altered copies of a sound row, and dbt tests them in one call.
Where a fault takes several rows, they get a made-up tenant of their own, which also labels them.
"""

import json
from dataclasses import dataclass

import pytest
from psycopg.rows import dict_row
from psycopg.types.json import Jsonb

from trialhouse.dbt.launch import work_dir
from warehouse import Warehouse

NOWHERE = -1

# Tenant: the versions of one key as (from year, to year, current_ind), and what is wrong with them.
HISTORIES = {
    -10: ([(2001, 2002, 0), (2002, 2003, 0), (2004, 2005, 1)], None),
    -11: ([(2001, 2001, 1)], "empty or inverted period"),
    -12: ([(2002, 2001, 1)], "empty or inverted period"),
    -13: ([(2001, 2003, 0), (2002, None, 1)], "overlaps the next version"),
    -14: ([(2001, None, 0), (2002, None, 1)], "overlaps the next version"),
    -15: ([(2001, 2002, 0)], "latest version is not current"),
    -16: ([(2001, 2002, 1), (2002, None, 1)], "earlier version is current"),
    -17: ([(2001, 2002, 2), (2002, None, 1)], "earlier version is current"),
}

# Tenant: a bridge row's period, when all its dimensions' versions last from 2002 to 2004.
BRIDGE_ROWS = {
    -20: ((2002, 2004), None),
    -21: ((2001, 2004), "outside the version"),
    -22: ((2002, 2005), "outside the version"),
    -23: ((2002, None), "outside the version"),
    -24: ((2002, 2004), "version of another thing"),
}

# Tenant: the periods of one link, those of its bridge rows, and whether they cover it.
COVERS = {
    -30: ([(2001, 2005), (2006, None)], [(2001, 2003), (2003, 2005), (2006, None)], True),
    -31: ([(2001, 2005)], [], False),
    -32: ([], [(2001, 2005)], False),
    -33: ([(2001, 2005)], [(2001, 2002), (2003, 2005)], False),
    -34: ([(2001, 2005)], [(2001, 2006)], False),
    -35: ([(2001, None)], [(2001, 2005)], False),
}

# Keys that no one table lists.
UNLISTED = {"shared_key_sk", "stream_sk", "study_observation_sk", "thing_sk", "topic_sk"}


def period(start, end):
    return {"valid_from_ts": f"{start}-01-01", "valid_to_ts": end and f"{end}-01-01"}


@dataclass
class Table:
    warehouse: Warehouse
    relation: str
    sound_row: dict

    @property
    def name(self):
        return self.relation.split(".")[1]

    @property
    def foreign_keys(self):
        """Every Sk and Dk, but for the one that an anchor or a dimension is the list of."""
        keys = [column for column in self.sound_row if column.endswith(("_sk", "_dk"))]
        own = "_dk" if self.name.endswith("_dimension") else f"{self.name}_sk"
        own = own.removeprefix("dataset_")
        return [column for column in keys if not column.endswith(own) and column not in UNLISTED]

    def plant(self, **changes):
        self.warehouse.query(
            f"insert into {self.relation} "
            f"select * from jsonb_populate_record(null::{self.relation}, %s)",
            [Jsonb(self.sound_row | changes)],
        )


def unguarded(warehouse, relation):
    """The table, without the indexes with which PostgreSQL would refuse a repeated key."""
    primary = "select conname from pg_constraint where conrelid = %s::regclass and contype = 'p'"
    if constraints := warehouse.query(primary, [relation]):
        warehouse.query(f'alter table {relation} drop constraint "{constraints[0][0]}"')
    else:  # A view, which takes no rows, gives way to a table.
        warehouse.query(f"""
            create temporary table shown as table {relation};
            drop view {relation} cascade;
            create table {relation} as table shown
        """)
    query = f"select to_jsonb(t) from {relation} as t limit 1000"
    rows = [row for (row,) in warehouse.query(query)]
    [(north,)] = warehouse.query("select staging.tenant_key('north')")
    sound_row = next(row for row in rows if row.get("tenant_sk", north) == north)
    return Table(warehouse, relation, sound_row)


def plant_wrong_keys(table, south):
    row = table.sound_row
    table.plant()
    for column in table.foreign_keys:
        table.plant(**{column: NOWHERE})
    if "valid_from_ts" in row:
        # A dimension's copy gets a Dk of its own, or it would be the parent of a bridge's copy.
        own_dk = {key: 3 for key in row if key.endswith("_dk") and key not in table.foreign_keys}
        table.plant(tenant_sk=south, **own_dk)
    if "relationship_type_code_sk" in row:
        table.plant(relationship_type_code_sk=row["source_code_sk"])
    if "dwm_load_info_sk" in row:
        table.plant(dwm_load_info_sk=row["awm_load_info_sk"])


def plant_histories(table):
    for tenant, (versions, _) in HISTORIES.items():
        for start, end, current in versions:
            table.plant(tenant_sk=tenant, current_ind=current, **period(start, end))


def plant_bridge_rows(bridge, dimensions):
    dks = [column for column in bridge.sound_row if column.endswith("_dk")]
    for tenant, (years, problem) in BRIDGE_ROWS.items():
        sk = 2 if problem == "version of another thing" else 1
        keys = dict.fromkeys(dks, 1) | {dk[:-2] + "sk": sk for dk in dks}
        bridge.plant(tenant_sk=tenant, **keys, **period(*years))
        for dimension in dimensions:
            own = dict.fromkeys(keys_of(dimension), 1)
            dimension.plant(tenant_sk=tenant, **own, **period(2002, 2004))


def plant_covers(bridge, link):
    # The sound rows of the two need not be of one link.
    keys = {name: sk for name, sk in bridge.sound_row.items() if name.endswith("_sk")}
    for tenant, (link_years, bridge_years, _) in COVERS.items():
        for table, periods in ((link, link_years), (bridge, bridge_years)):
            for years in periods:
                table.plant(**keys | {"tenant_sk": tenant}, **period(*years))


def keys_of(dimension):
    dk = next(column for column in dimension.sound_row if column.endswith("_dk"))
    return {dk, dk[:-2] + "sk"}


@pytest.fixture(scope="module")
def corrupted(cluster, filled):
    warehouse = cluster.create(filled.warehouse)
    yield warehouse
    cluster.drop(warehouse)


@pytest.fixture(scope="module")
def south(corrupted):
    return corrupted.query("select staging.tenant_key('south')")[0][0]


@pytest.fixture(scope="module")
def tables(corrupted, filled, south):
    found = [unguarded(corrupted, relation) for relation in filled.catalogs[-1]]
    dimensions = having(found, "inferred_ind")
    by_name = {table.name: table for table in found}
    for table in found:
        plant_wrong_keys(table, south)
        if "current_ind" in table.sound_row:
            plant_histories(table)
        if table.name.endswith("_bridge"):
            plant_bridge_rows(table, dimensions)
            plant_covers(table, by_name[table.name.removesuffix("_bridge")])
    corrupted.query("alter table atomic.tenant alter column tenant_sk drop not null")
    corrupted.query("insert into atomic.tenant values (null, 'no key')")
    return found


@pytest.fixture(scope="module")
def failures(corrupted, tables):
    """The rows of each dbt test that failed, by the test's name."""
    names = [table.name for table in tables]
    assert corrupted.dbt("test", "--select", *names, check=False).returncode == 1
    path = work_dir(corrupted.database) / "target" / "run_results.json"
    with corrupted.connect() as connection:
        cursor = connection.cursor(row_factory=dict_row)
        return {
            result["unique_id"].split(".")[2]: cursor.execute(result["compiled_code"]).fetchall()
            for result in json.loads(path.read_text())["results"]
            if result["status"] == "fail"
        }


def having(tables, column):
    found = [table for table in tables if column in table.sound_row]
    assert found
    return found


def dangling(failures, table):
    return {
        (row["column_nm"], row["dangling_value"]) for row in failures[f"{table.name}_foreign_keys"]
    }


def test_a_repeated_primary_key_fails(failures, tables):
    assert [table.name for table in tables if f"{table.name}_primary_key" not in failures] == []


def test_a_null_primary_key_fails(failures):
    assert {"tenant_sk": None, "row_qty": 1} in failures["tenant_primary_key"]


def test_a_dangling_value_fails_in_every_foreign_key(failures, tables):
    for table in (table for table in tables if table.foreign_keys):
        found = {column for column, value in dangling(failures, table) if value == NOWHERE}
        assert found == set(table.foreign_keys), table.name


def test_another_tenants_thing_or_delivery_fails(failures, tables, south):
    shared = ("tenant_sk", "_code_sk", "dwm_load_info_sk", "_calendar_dk")
    for table in having(tables, "valid_from_ts"):
        rows = failures[f"{table.name}_foreign_keys"]
        found = {row["column_nm"] for row in rows if row["tenant_sk"] == south}
        filled = [key for key in table.foreign_keys if table.sound_row[key] is not None]
        assert found == {key for key in filled if not key.endswith(shared)}, table.name


def test_a_code_of_another_domain_fails(failures, tables):
    for table in having(tables, "relationship_type_code_sk"):
        planted = ("relationship_type_code_sk", table.sound_row["source_code_sk"])
        assert planted in dangling(failures, table), table.name


def test_a_delivery_in_place_of_a_run_fails(failures, tables):
    for table in having(tables, "dwm_load_info_sk"):
        planted = ("dwm_load_info_sk", table.sound_row["awm_load_info_sk"])
        assert planted in dangling(failures, table), table.name


def test_each_broken_history_rule_fails(failures, tables):
    expected = {(tenant, problem) for tenant, (_, problem) in HISTORIES.items() if problem}
    for table in having(tables, "current_ind"):
        rows = [row for row in failures[f"{table.name}_history"] if row["tenant_sk"] in HISTORIES]
        assert {(row["tenant_sk"], row["problem_txt"]) for row in rows} == expected, table.name


def test_a_bridge_row_outside_any_of_its_versions_fails(failures, tables):
    for bridge in having(tables, "relationship_type_cd"):
        rows = failures[f"{bridge.name}_within_dimensions"]
        assert {
            (row["tenant_sk"], row["column_nm"], row["problem_txt"])
            for row in rows
            if row["tenant_sk"] in BRIDGE_ROWS
        } == {
            (tenant, column, problem)
            for tenant, (_, problem) in BRIDGE_ROWS.items()
            for column in bridge.foreign_keys
            if problem and column.endswith("_dk")
        }, bridge.name


def test_a_bridge_that_does_not_cover_its_link_fails(failures, tables):
    expected = {tenant for tenant, (*_, covers) in COVERS.items() if not covers}
    for bridge in having(tables, "relationship_type_cd"):
        found = {row["tenant_sk"] for row in failures[f"{bridge.name}_covers_link"]}
        assert found & COVERS.keys() == expected, bridge.name


def test_testing_one_table_fails_and_shows_the_offending_row(cluster, filled):
    warehouse = cluster.create(filled.warehouse)
    warehouse.query("update atomic.study_resource set study_site_sk = 12345 where current_ind = 1")
    result = warehouse.dbt("test", "--select", "study_resource", check=False)
    cluster.drop(warehouse)
    assert result.returncode == 1
    assert "Rows that fail study_resource_foreign_keys" in result.stdout
    assert '{"column_nm":"study_site_sk","dangling_value":12345,' in result.stdout
