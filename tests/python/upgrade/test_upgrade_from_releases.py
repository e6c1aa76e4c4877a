"""A warehouse that a release wrote loses nothing in an upgrade, and goes on working.

A change may add rows, tables, and columns at the end. If it fails a test here, it needs a
migration, and not another test.
"""

import csv
from functools import partial

import psycopg
import pytest
from psycopg import sql
from upgrade_checks import (
    FINDINGS,
    PLACE,
    PUBLIC,
    SCHEMAS,
    SHOWED_STAND_INS,
    born,
    history,
    lab_names,
    relations,
    rows,
    site_names,
)
from upgrade_story import (
    ANALYST_READS,
    DOCUMENTS,
    ERASED,
    JANUARY,
    JANUARY_DATASETS,
    MARCH,
    TENANTS,
    WAITING,
    dm,
    load,
)

WORDING = ("kind_descr", "remedy_txt")
CHANGED_BY_FORMAT_3 = {
    # Blinded roles may read POOLDEF, and a subject's row names no hidden delivery.
    ("atomic", "dataset_layout"): "hidden_ind",
    ("atomic", "study_observation"): "blinded_ind",
    ("atomic", "study_subject"): "load_info_sk",
    # What an erasure damaged must not be taken for the file that it came from.
    ("landing", "dataset_block"): "row_hashes",
    ("landing", "dataset_row"): "row_hash",
    ("landing", "delivery"): "content_hash",
}

SIGNATURES = """
    select proname, pg_get_function_arguments(oid), pg_get_function_result(oid)
    from pg_proc where pronamespace = 'reporting'::regnamespace and not starts_with(proname, '_')
"""


def test_the_old_warehouse_was_written_by_the_release_itself(release):
    assert release.package_in_use() == release.code / "src" / "trialhouse"
    assert release.project_in_use() == release.code


def test_the_old_warehouse_holds_all_that_an_upgrade_could_lose(old):
    sdtm = {f"sdtm_{name}" for name in ("dm", "ds", "pooldef", "ta", "te", "ts", "tv")}
    others = {"feed_trial_resource", "feed_study_resource", "ctgov_study", "usdm_study"}
    landed = "select distinct tenant_cd, landing_table_nm from landing.delivery"
    assert set(old.query(f"{landed} inner join ledger.tenant using (tenant_sk)")) >= {
        (tenant, table) for tenant in TENANTS for table in sdtm | others
    }
    statuses = {status for (status,) in old.query("select status_cd from atomic.load_info")}
    assert statuses >= {"in force", "replaced", "withdrawn"}
    assert old.query("select from audit.finding where kind_cd = 'UNKNOWN_CODE'")
    assert old.query("select from landing.feed_trial_resource where other ? 'cost_centre'")
    assert born(old, "ONC-1-001") == "1970[2024-01-01,2024-03-01) 1973[2024-03-01,)"
    assert site_names(old).endswith("Lake Clinic[2024-01-10,2024-02-10) Lake Hospital[2024-02-10,)")
    assert lab_names(old) == "Small lab[2024-01-10,2024-02-10) Large lab[2024-02-10,)"


def test_every_column_keeps_its_place_and_type(old, upgraded):
    before, after = relations(old), relations(upgraded)
    assert {schema for schema, _ in before} == set(SCHEMAS)
    assert {name: after.get(name, [])[: len(columns)] for name, columns in before.items()} == before


def test_every_row_keeps_its_values(release, old, upgraded):
    kept = relations(old)
    # These two say which definitions the database has, which is what an upgrade changes.
    del kept["ledger", "storage"]
    kept["ledger", "run"].remove(("project_hash", "text"))
    kept["audit", "finding"].remove(("finding_sk", "bigint"))  # It has a test below.
    if release.storage_format == 1:  # See test_upgrade_from_format_1.py.
        for view in SHOWED_STAND_INS:
            kept["reporting", view].remove(("effective_from_dt", "date"))
        kept["reporting", "subject_status"].remove(("screened_dt", "date"))
        # It left a finding's place blank more often, and worded it for developers.
        for name in FINDINGS:
            kept[name] = [column for column in kept[name] if column[0] not in PLACE + WORDING]
    else:
        del kept["ledger", "live_look"]  # Each run looks again.
        del kept["ledger", "made_object"], kept["ledger", "own_object"]  # They list definitions.
        for name, column in CHANGED_BY_FORMAT_3.items():
            kept[name] = [each for each in kept[name] if each[0] != column]
    before, after = rows(old, kept), rows(upgraded, kept)
    assert {name: lost for name in kept if (lost := before[name] - after[name])} == {}


@pytest.mark.upgrade_from(2)
def test_a_finding_keeps_its_key_unless_it_has_a_place(old, upgraded):
    keys = """
        select finding_sk, kind_cd from audit.finding
        where kind_cd in ('UNDESCRIBED', 'NOT_IN_DM', 'UNKNOWN_TERM', 'PERSON_CONFLICT')
    """
    assert set() < set(old.query(keys)) <= set(upgraded.query(keys))


def test_the_delivery_that_waited_is_absorbed(old, upgraded):
    assert born(old, "ONC-2-001", "zenith") == ""
    assert born(upgraded, "ONC-2-001", "zenith") == "None[2024-05-01,)"


def test_every_public_function_keeps_its_signature(old, upgraded):
    before = set(old.query(SIGNATURES))
    assert "enrolment" in {name for name, *_ in before}
    assert before - set(upgraded.query(SIGNATURES)) == set()


@pytest.mark.parametrize("source", ANALYST_READS)
def test_an_analysts_object_gives_the_same_rows(old, upgraded, source):
    query = f"select cast(found as text) from {source} as found order by 1"
    assert upgraded.query(query) == old.query(query) != []


def test_the_role_still_sees_its_own_tenant_only(old, upgraded, role):
    def tenants_seen(warehouse):
        seen = {}
        with_tenant = [
            name
            for name, columns in relations(warehouse, PUBLIC).items()
            if ("tenant_sk", "integer") in columns and not name[1].startswith("our_")
        ]
        with warehouse.connect(role) as reader:
            for name in with_tenant:
                query = sql.SQL("select distinct tenant_sk from {}").format(sql.Identifier(*name))
                seen[name] = {key for (key,) in reader.execute(query)}
        return seen

    keys = dict(old.query("select tenant_cd, tenant_sk from ledger.tenant"))
    before, after = tenants_seen(old), tenants_seen(upgraded)
    assert keys["acme"] in before["dimensional", "biologic_entity_study_subject_bridge"]
    assert [name for name in before if not before[name] <= after[name]] == []
    assert [name for name in after if keys["zenith"] in after[name]] == []


def test_the_role_still_sees_no_arm_and_no_input(upgraded, role):
    with upgraded.connect(role) as reader:
        arms = reader.execute("select distinct tenant_cd, arm_cd from reporting.subject_status")
        assert arms.fetchall() == [("acme", None)]
        for hidden in (
            "arm_cd from atomic.study_subject_detail",
            "actual_arm_cd from atomic.study_subject_detail",
            "arm_cd from dimensional.study_subject_dimension",
            "actual_arm_cd from dimensional.study_subject_dimension",
            "armcd from landing.sdtm_dm",
            "file_nm from atomic.load_info",
            "row_id from atomic.study_observation",
        ):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                reader.execute(f"select {hidden}")


@pytest.mark.parametrize(
    ("tenant", "as_of", "files"),
    [
        ("zenith", "2024-01-01", JANUARY_DATASETS),
        ("acme", "2024-01-01", JANUARY_DATASETS),
        ("acme", "2024-04-01", JANUARY_DATASETS | {"dm.csv": dm(1973)}),
    ],
)
def test_the_datasets_that_the_release_landed_come_back_cell_for_cell(
    upgraded, tenant, as_of, files
):
    held = """
        select substring(file_nm from '[^/]*$'), row_num, value_json from reporting.dataset_row(%s)
        where tenant_cd = %s and study_id = 'ONC-1' order by 1, 2
    """
    assert upgraded.query(held, [as_of, tenant]) == [
        (name, number, row)
        for name in sorted(files)
        for number, row in enumerate(csv.DictReader(files[name]), 2)
        if (tenant, row.get("USUBJID")) != ("acme", ERASED)
    ]


def test_datasets_that_the_release_landed_make_no_version_when_sent_again(upgraded, continued):
    of_study = "tenant_sk = staging.tenant_key('zenith') and study_id = 'ONC-1'"
    july = f"select from atomic.dataset_part where {of_study} and as_of_ts = '2024-07-01'"
    assert len(continued.query(july)) == len(JANUARY_DATASETS)
    for table in ("landing.dataset_row", "atomic.study_observation"):
        stored = f"select cast(held as text) from {table} as held where {of_study} order by 1"
        assert continued.query(stored) == upgraded.query(stored) != []


def test_verify_agrees(upgraded):
    assert "tables agree with their input" in upgraded.cli("verify", check=True).stdout


def test_what_the_release_landed_does_not_land_again(continued, tmp_path_factory):
    send = partial(load, partial(continued.cli, check=True), tmp_path_factory)
    deliveries = "select * from landing.delivery order by load_info_sk"
    before = continued.query(deliveries)
    send("acme", "2024-01-01", JANUARY | DOCUMENTS)
    send("acme", "2024-03-01", MARCH)
    send("zenith", "2024-05-01", WAITING)
    # Other bytes, so that only the hash of the rows can tell.
    reordered = {name: [header, *reversed(lines)] for name, (header, *lines) in JANUARY.items()}
    spaced = {name: [" " + line] for name, (line,) in DOCUMENTS.items()}
    send("zenith", "2024-01-01", reordered | spaced)
    assert continued.query(deliveries) == before


def test_the_erased_person_stays_out_when_sent_again(continued):
    [(acme,)] = continued.query("select tenant_sk from ledger.tenant where tenant_cd = 'acme'")
    # The live table is its feeder's, who has written the person there again.
    schemas = ["landing", "snapshots", "staging", *PUBLIC]
    holders = []
    for name, columns in relations(continued, schemas).items():
        if ("tenant_sk", "integer") in columns:
            query = sql.SQL("select from {} as found where tenant_sk = %s and found::text ~ %s")
            if continued.query(query.format(sql.Identifier(*name)), [acme, ERASED]):
                holders.append(name)
    assert holders == []
    assert born(continued, ERASED, "zenith") == "1990[2024-01-01,)"


def test_a_late_and_a_new_delivery_extend_the_old_history(continued):
    # Neither the replaced 1937 nor the withdrawn 1900 comes back.
    assert born(continued, "ONC-1-001") == (
        "1970[2024-01-01,2024-02-01) 1972[2024-02-01,2024-03-01)"
        " 1973[2024-03-01,2024-05-01) 1975[2024-05-01,)"
    )
    assert born(continued, "ONC-1-002") == "1980[2024-01-01,)"
    assert born(continued, "ONC-1-004") == "2000[2024-05-01,)"
    assert born(continued, "ONC-1-001", "zenith") == "1970[2024-01-01,)"


def test_the_bridge_follows_the_new_versions(continued):
    joined = """(
        select bridge.*, person.biologic_entity_id, person.birth_dtc
        from dimensional.biologic_entity_study_subject_bridge as bridge
        inner join dimensional.biologic_entity_dimension as person using (biologic_entity_dk)
    ) as joined"""
    link = "biologic_entity_id = 'ONC-1-001' and relationship_type_cd = 'PARTICIPANT'"
    assert history(continued, joined, "birth_dtc", link) == (
        "1970[2024-01-01,2024-02-01) 1972[2024-02-01,2024-03-01)"
        " 1973[2024-03-01,2024-05-01) 1975[2024-05-01,)"
    )


def test_a_late_change_row_falls_between_the_old_ones(continued):
    grants = "select trial_resource_sk from atomic.trial_resource where resource_id = 'GRANT-1'"
    key = f"trial_resource_sk in ({grants})"
    assert history(continued, "atomic.study_resource", "primary_ind", key) == (
        "1[2023-10-01,2023-11-01) 0[2023-11-01,2023-12-01)"
    )


def test_live_history_goes_on_in_the_widened_table_and_in_the_view(continued):
    assert site_names(continued) == (
        "None[2024-01-01,2024-01-10) Lake Clinic[2024-01-10,2024-02-10)"
        " Lake Hospital[2024-02-10,2024-06-10) Lake Campus[2024-06-10,)"
    )
    assert lab_names(continued) == (
        "Small lab[2024-01-10,2024-02-10) Large lab[2024-02-10,2024-06-10) Central lab[2024-06-10,)"
    )
