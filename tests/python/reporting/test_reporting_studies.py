"""Sponsors, funding and schedules."""

ROLES = "role_cd, party_nm, presumed_ind, to_char(valid_from_ts, 'MM'), to_char(valid_to_ts, 'MM')"
OF_S = "where tenant_cd = 'money' and study_id = 'S'"


def test_the_lead_sponsor_is_presumed_to_fund_while_no_funder_is_named(lines):
    assert lines(f"select {ROLES} from reporting.sponsorship {OF_S}") == [
        "FUNDING Grant 0 02 03",
        "FUNDING New 1 04 -",
        "FUNDING Old 1 01 02",
        "FUNDING Old 1 03 04",
        "SERVICE L 0 03 -",
        "SPONSOR New 0 04 -",
        "SPONSOR Old 0 01 04",
    ]


def test_sponsorship_as_of_a_time_knows_nothing_of_later(lines):
    assert lines(f"select {ROLES}, site_id from reporting.sponsorship('2024-02-15') {OF_S}") == [
        "FUNDING Grant 0 02 - -",
        "FUNDING Old 1 01 02 -",
        "SPONSOR Old 0 01 - -",
    ]


def test_a_portfolio_follows_a_study_to_its_new_sponsor(lines):
    query = (
        "select study_id, role_txt, presumed_ind from reporting.portfolio({})"
        " where tenant_cd = 'money' and party_nm = 'New'"
    )
    assert lines(query.format("")) == ["S FUNDING, SPONSOR 1", "T FUNDING, SPONSOR 1"]
    assert lines(query.format("'2024-03-31'")) == ["T FUNDING, SPONSOR 1"]


def outline(warehouse, study, arm):
    rows = warehouse.query(
        """
        select concat_ws(
            ' | ', repeat('.', depth_qty) || activity_id, wait_txt, condition_txt,
            case when cycle_ind = 1 then 'cycle' end
        )
        from reporting.schedule
        where tenant_cd = 'plan' and study_id = %s and arm_cd is not distinct from %s
        order by order_seq
        """,
        [study, arm],
    )
    return [line for (line,) in rows]


def test_an_arms_schedule_is_an_ordered_tree_with_waits_and_conditions(told):
    shared_start = ["main", ".screen | 14 days before dose", ".dose", "..ecg | heart disease"]
    shared_end = [".choose | 90 minutes after the end of ecg", "..dose | tolerated"]
    assert outline(told, "S", "A") == [*shared_start, *shared_end]
    assert outline(told, "S", "B") == [*shared_start, ".only-b", "..scan", *shared_end]


def test_a_cycle_with_no_root_is_shown_once(told):
    assert outline(told, "LOOP", None) == ["b", ".c", "..b | cycle", "..a"]


def test_a_schedule_is_empty_before_it_was_delivered(lines):
    assert lines("select * from reporting.schedule('2023-12-31') where tenant_cd = 'plan'") == []


def test_a_walk_stops_a_hundred_levels_down(lines):
    query = "select count(*), max(depth_qty) from reporting.schedule where tenant_cd = 'deep'"
    assert lines(query) == ["101 100"]


def test_cycles_are_found_in_a_long_chain_without_listing_its_pairs(told):
    """A chain from 0 to 30,000, in which 20,000 leads back to 10,000."""
    links = [(str(n), str(n + 1)) for n in range(30_000)] + [("20000", "10000")]
    ends = [list(each) for each in zip(*links, strict=True)]
    with told.connect() as connection:
        connection.execute("set statement_timeout = '20s'")
        found = connection.execute("select staging.nodes_on_cycles(%s, %s)", ends).fetchall()
    assert sorted(int(node) for (node,) in found) == list(range(10_000, 20_001))


def test_a_condition_stays_whole_and_a_long_wait_or_arm_is_cut(told):
    assert told.query(
        "select length(condition_txt), length(wait_txt), length(arm_cd) from reporting.schedule"
        " where tenant_cd = 'wordy' and depth_qty = 1"
    ) == [(1_000_000, 3 * 1000 + 2 * len("; "), 1000)]


def test_an_id_that_only_a_link_names_has_nothing_filed_under_it(lines):
    assert lines(
        "select study_id, subject_qty, filled_ind, registry_only_ind from reporting.study_content"
        " where tenant_cd = 'names' and (study_id ^@ 'NCT' or study_id = 'ONC-7')"
    ) == ["NCT00000001 0 1 1", "NCT00000002 0 0 -", "ONC-7 1 1 0"]
