"""Live tables, through real snapshots on a server that is not in UTC."""

from campaign import SHRINKING_TABLE
from notation import PERSON, Sql, given, live, table
from story import Story

from oracle import LiveTable, at

FAR_AHEAD = 300_000


@given(live("A@1"), live("B@2"), live(""), live("C@4"))
def test_insert_update_delete_and_reinsert_give_three_versions_with_a_gap(story):
    assert story.person() == "A[1,2) B[2,run3) C[run4,)"


@given(*[[table("biologic_entity", PERSON | {"race_cd": race})] for race in "AB"])
def test_a_row_without_changed_at_is_dated_by_the_snapshot_in_utc(story):
    assert story.person() == "A[run1,run2) B[run2,)"


@given(live("A@1"), live(""), live("A@1"))
def test_a_row_that_is_restored_as_it_was_returns_after_a_gap(story):
    assert story.person() == "A[1,run2) A[run3,)"


@given(live("A@5"), live("B@3"), live("C@6"))
def test_a_changed_at_that_runs_backwards_is_not_believed(story):
    assert story.person() == "A[5,run2) B[run2,run3) C[run3,)"


@given(live("A@1"), live("B@1"))
def test_a_changed_at_that_stands_still_makes_no_empty_period(story):
    assert story.person() == "A[1,run2) B[run2,)"


@given(live(f"A@{FAR_AHEAD}"), live(f"B@{FAR_AHEAD + 1}"))
def test_a_changed_at_in_the_future_is_not_believed(story):
    assert story.person() == "A[run1,run2) B[run2,)"


@given(live("A@1"), live("A@3"), live("B@2"))
def test_a_new_changed_at_alone_is_no_change(story):
    assert story.written_by(2) == {"snapshots.biologic_entity_snapshot"}  # Its `sent_hash`.
    assert story.person() == "A[1,2) B[2,)"


@given(
    [table("biologic_entity", PERSON | {"race_cd": "A", "changed_at": "2024-01-03T01:00+13:00"})]
)
def test_a_changed_at_with_an_offset_is_stored_in_utc(story):
    assert story.person() == "A[2.5,)"


@given(live("A@1"), live("B@2 C@2"), live("C@2"))
def test_a_key_that_is_there_twice_is_a_finding_and_changes_nothing(story):
    assert story.findings("key_txt", after=2) == [("REPEATED_KEY", "P1")]
    assert story.person(after=2) == "A[1,)"
    assert story.findings(after=3) == []
    assert story.person(after=3) == "A[1,2) C[2,)"


@given([table("biologic_entity", {"race_cd": "A"}, PERSON)], [table("biologic_entity", PERSON)])
def test_a_blank_key_is_a_finding_and_holds_up_no_other_row(story):
    assert story.findings("column_nm", after=1) == [("BLANK_KEY", "biologic_entity_id")]
    assert story.history("atomic.biologic_entity_detail", "biologic_entity_sk") == "P1[run1,)"
    assert story.findings(after=2) == []


@given([table("biologic_entity", {"biologic_entity_id": "x" * 9000})], live(""))
def test_a_key_that_is_too_long_is_a_finding(story):
    assert [story.findings(after=run) for run in (1, 2)] == [[("LONG_KEY",)], []]


@given(
    [Sql("insert into live.arm (tenant, study_id, arm_cd) values (' ', 'secret', 'secret')")],
    [Sql("delete from live.arm where tenant = ' '")],
)
def test_a_blank_tenant_is_a_blank_key(campaign):
    (finding,) = campaign.after[1].findings["default"]
    assert (finding["kind_cd"], finding["column_nm"]) == ("BLANK_KEY", "tenant")
    assert "secret" not in str(finding)
    assert campaign.after[2].findings["default"] == []


def results(count, tenant=""):
    rows = [{"study_id": "S1", "result_id": f"R{n}"} for n in range(count)]
    return LiveTable(tenant, SHRINKING_TABLE, rows)


def open_results(story, after):
    return len(story.rows(f"atomic.{SHRINKING_TABLE}_detail", after, valid_to_ts=None))


@given([results(41), results(60, " neighbour")], [results(20), results(59, " neighbour")])
def test_a_tenant_that_loses_most_keys_changes_nothing_until_that_is_allowed(story):
    assert [open_results(story, run) for run in (1, 2, 3, 4)] == [41, 41, 41, 20]
    assert [story.findings(after=run) for run in (3, 4)] == [[("LIVE_SHRINK",)], []]
    assert open_results(Story(story.campaign, story.tenant + " neighbour"), after=2) == 59


@given([results(20)], [results(0)])
def test_a_tenant_may_lose_twenty_keys(story):
    assert [open_results(story, run) for run in (1, 2)] == [20, 0]


SITES = [{"study_id": "S1", "site_id": str(n)} for n in range(20)]


@given(
    [LiveTable(tenant, "study_site", SITES) for tenant in ("", " b", " c")],
    [LiveTable(tenant, "study_site", []) for tenant in ("", " b", " c")],
)
def test_a_table_of_small_tenants_that_is_emptied_changes_nothing(story):
    assert len(story.rows("atomic.study_site_detail", after=2, valid_to_ts=None)) == 20
    assert story.findings(after=2) == [("LIVE_SHRINK",)]


def protocol(quantity):
    row = {"study_id": "S1", "planned_subject_qty": quantity, "changed_at": str(at(1))}
    return table("study_protocol", row)


# The view can be written to, so the tenants that share the table go on using it.
AS_VIEW_WITH_OTHER_TYPES = """
    create table public.protocol as
    select
        cast(tenant as varchar(200)), study_id, protocol_id, title_txt, version_num, phase_cd,
        cast(planned_subject_qty as numeric), cast(actual_subject_qty as bigint),
        cast(effective_from_dt as date), cast(effective_to_dt as date),
        cast(changed_at as timestamp) at time zone 'UTC' as changed_at
    from live.study_protocol;
    drop table live.study_protocol;
    create view live.study_protocol as select * from public.protocol
"""


@given(
    [protocol("100")],
    [Sql("alter table live.study_protocol add column colour text default 'red'")],
    [Sql(AS_VIEW_WITH_OTHER_TYPES), protocol("100.0")],
    [protocol("2.5")],
)
def test_a_table_may_gain_a_column_or_become_a_view_with_other_types(story):
    assert story.written_by(2) == set()
    assert story.written_by(3) == {"snapshots.study_protocol_snapshot"}  # Its `sent_hash`.
    assert story.findings("column_nm", "value_txt") == [("BAD_VALUE", "planned_subject_qty", "2.5")]
    assert story.history("atomic.study_protocol_detail", "planned_subject_qty") == (
        "100[1,run4) NULL[run4,)"
    )
