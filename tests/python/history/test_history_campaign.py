"""What must hold for all tenants at once, the random ones included."""

from collections import Counter
from dataclasses import replace

import pytest
from campaign import RUNS, stamps

from oracle import Delivery, LiveTable, Snapshot, apply_event, differences, read_tables
from oracle.comparer import DATASET_TABLES, TABLES, fetch
from oracle.dataset_generator import VARIABLES
from oracle.datasets import cells_of, identifying_content
from oracle.generator import TIMES
from oracle.identity import VIEWS, groups
from oracle.statements import parts_in_force


@pytest.mark.parametrize("run", range(1, RUNS + 1))
def test_the_warehouse_agrees_with_the_brute_force_model(campaign, run):
    wrong = differences(campaign.after[run].expected, campaign.after[run].actual)
    assert not wrong, "\n".join(wrong[:40])


@pytest.mark.parametrize("run", range(1, RUNS + 1))
def test_each_dataset_comes_back_as_the_source_held_it_at_any_time(campaign, run):
    wrong = campaign.after[run].wrong_dataset_rows
    assert not wrong, "\n".join(wrong[:40])


@pytest.mark.parametrize("run", range(1, RUNS + 1))
def test_the_ids_of_people_and_studies_are_grouped_as_they_were_at_any_time(campaign, run):
    wrong = campaign.after[run].wrong_groups
    assert not wrong, "\n".join(wrong[:40])


@pytest.mark.parametrize("thing", VIEWS)
def test_the_random_groups_include_chains_and_come_apart_again(campaign, thing):
    largest = [
        [
            max(Counter(dict(groups(tables, thing, time)).values()).values(), default=0)
            for time in TIMES
        ]
        for tables in campaign.after[RUNS].expected.values()
    ]
    assert max(map(max, largest)) >= 3
    assert any(sizes != sorted(sizes) for sizes in largest)


def test_a_stream_stores_each_distinct_row_once_however_often_it_is_sent(campaign):
    sent = [
        (event.tenant, event.dataset, cells_of(row))
        for event in campaign.events
        if isinstance(event, Delivery) and event.is_sdtm
        for row in event.rows
    ]
    stored = """
        select tenant_cd, count(*) from landing.dataset_row
        inner join ledger.tenant using (tenant_sk) group by 1
    """
    assert len(sent) > 2 * len(set(sent))
    assert dict(campaign.warehouse.query(stored)) == Counter(row[0] for row in set(sent))


def test_the_random_tenants_reach_every_table_and_source(campaign):
    random = [t for name, t in campaign.after[RUNS].actual.items() if name.startswith("random")]
    names = [*TABLES, *DATASET_TABLES]
    rows = {table: [row for tables in random for row in tables[table]] for table in names}
    assert [table for table in names if not rows[table]] == []
    sources = {row["source_code_sk"] for row in rows["dimensional.study_subject_dimension"]}
    assert sources == {"live", "feed", "sdtm", "inferred"}


def test_a_build_with_nothing_new_passes_its_tests_and_writes_no_row(campaign_copy):
    with campaign_copy.connect() as connection:
        before = stamps(connection)
        campaign_copy.dbt("build")
        assert stamps(connection) == before


def test_column_types_are_still_those_of_the_first_build(campaign, template):
    query = """
        select table_name, column_name, data_type, character_maximum_length, is_nullable
        from information_schema.columns where table_schema in ('atomic', 'dimensional')
    """
    built = set(template.query(query))
    assert ("study_resource", "inactive_comment_txt", "character varying", 1024, "YES") in built
    assert set(campaign.warehouse.query(query)) == built


def is_stable(column):
    """A finding's key is made from its load-info key."""
    return "load_info" not in column and column != "finding_sk"


def stored_rows(warehouse, tenants):
    """The tenants' rows with their real keys, less the load-info keys."""
    with warehouse.connect() as connection:
        return Counter(
            (table, *((name, value) for name, value in row.items() if is_stable(name)))
            for table in [*TABLES, *DATASET_TABLES, "audit.finding"]
            for row in fetch(connection, f"{table} inner join atomic.tenant using (tenant_sk)")
            if row["tenant_cd"] in tenants
        )


def renumbered_in_reverse(events):
    """One tenant's datasets that are in force, the last one first, and each --SEQ counted down."""
    for part in reversed(parts_in_force(events)):
        seq = f"{part.delivery.dataset.upper()}SEQ"
        if part.delivery.dataset in VARIABLES:
            rows = [
                row | {seq: str(99 - int(row[seq]))} if seq in row else row for row in part.rows
            ]
            yield replace(part.delivery, rows=rows[::-1], split="")


def record_keys(warehouse, tenants):
    """At each time, each record's Sk beside what identifies it."""
    rows = """
        select tenant_cd, dataset_nm, study_observation_sk, value_json
        from reporting.dataset_row(%s) where tenant_cd = any(%s) and dataset_nm <> 'DM'
    """
    return {
        (time, tenant, dataset, key, identifying_content(dataset, cells_of(cells)))
        for time in TIMES
        for tenant, dataset, key, cells in warehouse.query(rows, [time, list(tenants)])
    }


def test_one_run_gives_the_same_rows_and_keys_as_many(campaign, warehouse):
    events = [event for event in campaign.events if not isinstance(event, Snapshot)]
    # What a live table held between two snapshots cannot be sent again.
    with_live = {event.tenant for event in events if isinstance(event, LiveTable)}
    tenants = {event.tenant for event in events if event.tenant.startswith("random")} - with_live
    whole = {e.tenant for e in events if isinstance(e, Delivery) and e.dataset in VARIABLES}
    reordered = set(sorted(whole)[::2])
    tenants -= reordered
    for event in events:
        if event.tenant in tenants:
            apply_event(warehouse, event, campaign.folder)
    for tenant in reordered:
        for event in renumbered_in_reverse([e for e in events if e.tenant == tenant]):
            apply_event(warehouse, event, campaign.folder)
    warehouse.catch_up()

    assert record_keys(warehouse, whole) == record_keys(campaign.warehouse, whole) != set()
    at_once, in_steps = stored_rows(warehouse, tenants), stored_rows(campaign.warehouse, tenants)
    assert at_once
    assert (list(at_once - in_steps), list(in_steps - at_once)) == ([], [])


def test_an_edited_description_reaches_the_bridges_and_makes_no_version(campaign, campaign_copy):
    campaign_copy.query(
        "update staging.relationship_type set descr = 'Reworded' where cd = 'PARTICIPANT'"
    )
    campaign_copy.dbt("run")

    def reworded(row):
        is_edited = row.get("relationship_type_cd") == "PARTICIPANT"
        return row | {"relationship_type_code_descr": "Reworded"} if is_edited else row

    expected = {
        tenant: {table: [reworded(row) for row in rows] for table, rows in tables.items()}
        for tenant, tables in campaign.after[RUNS].expected.items()
    }
    assert expected != campaign.after[RUNS].expected
    with campaign_copy.connect() as connection:
        assert differences(expected, read_tables(connection)) == []
