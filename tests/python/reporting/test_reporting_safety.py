"""Adverse events, the safety table, and what has moved it."""

import csv
import io
from datetime import date, datetime

import pytest
from safety_story import AFTER, BEFORE, REVISIONS, TIMINGS

from trialhouse.answers.reader import read_reporting
from trialhouse.answers.safety import Safety
from trialhouse.operations.access import grant
from warehouse import OWNER

DOSED = "where tenant_cd = 'dosed' and study_id = 'S'"


def squeezed(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_an_event_is_emergent_unless_its_dates_rule_that_out(told):
    query = "select subject_id, emergent_ind from reporting.adverse_event where tenant_cd = 'timed'"
    assert dict(told.query(query)) == {name: case[-1] for name, case in TIMINGS.items()}


def test_who_was_dosed_and_who_died(lines):
    assert lines(
        "select subject_id, dosed_ind, dose_source_cd, first_dose_dtc, death_dt, death_source_txt"
        f" from reporting.subject_safety {DOSED}"
    ) == [
        "by DM 1 RFXSTDTC 2023-01-10 2023-06-01 DM, DS",
        "by EX 1 EX 2023-01-20 2023-05-01 AE",
        "by day one 1 RFSTDTC 2023-01-01 2023-02-01 DS",
        "fails 0 - - - DM",
        "late 1 RFXSTDTC 2023-05-01 - -",
        "not given 0 - - - -",
        "not treated 0 - - - -",
        "only in AE 0 - - - -",
        "only in EX 1 EX 2023-01-02 - -",
        "undated EX 1 EX - - -",
    ]


def test_an_events_term_severity_and_seriousness(lines):
    assert lines(
        "select subject_id, site_id, actual_arm_cd, term_cd, body_system_nm, severity_cd,"
        f" serious_ind, fatal_ind, emergent_ind from reporting.adverse_event {DOSED}"
    ) == [
        "by DM 1 SECRET1 Itch Skin GRADE 3 1 0 1",
        "by DM 1 SECRET1 Rash Skin MILD 0 0 1",
        "by DM 1 SECRET1 Rash Skin MILD 1 0 0",
        "by DM 1 SECRET1 Rash Skin SEVERE 1 0 1",
        "by EX 1 SECRET2 =1+1 - GRADE 5 1 1 1",
        "by EX 1 SECRET2 Rash Skin - 0 0 0",
        "fails 2 - Rash Skin - 0 0 0",
        "late 2 SECRET2 Rash Skin - 0 0 1",
        "not given 2 SECRET2 Rash Skin - 0 0 0",
        "only in AE - - Rash Skin - 0 0 0",
        "only in EX - - Rash Skin - 0 0 1",
    ]


def test_a_cut_date_leaves_out_later_doses_events_and_deaths(lines):
    assert lines(
        "select line_cd, term_cd, subject_qty, dosed_qty, event_qty"
        f" from reporting.safety(cut_date => '2023-03-01') {DOSED}"
        " and grouping_cd = 'ALL' and line_cd <> 'BODY_SYSTEM'"
    ) == [
        "ANY_EVENT - 3 5 4",
        "DEATH - 1 5 -",
        "DOSED - 5 5 -",
        "SERIOUS - 2 5 2",
        "SERIOUS_TERM =1+1 1 5 1",
        "SERIOUS_TERM Itch 1 5 1",
        "TERM =1+1 1 5 1",
        "TERM Itch 1 5 1",
        "TERM Rash 2 5 2",
    ]
    assert lines(
        f"select sum(fatal_ind) from reporting.adverse_event(null, '2023-03-01') {DOSED}"
    ) == ["0"]


def test_the_table_counts_a_subject_once_in_a_line_and_tells_what_it_leaves_out(told):
    printed = told.cli("safety", "S", "--tenant", "dosed", "--by", "actual-arm", check=True).stdout
    assert {
        "SECRET1 SECRET2 (none) (all)",
        "Dosed 2 3 1 6",
        "With an emergent event 1 (50.0%) [3] 2 (66.7%) [2] 1 (100.0%) [1] 4 (66.7%) [6]",
        "With a serious one 1 (50.0%) [2] 1 (33.3%) [1] 0 2 (33.3%) [3]",
        "Died 2 (100.0%) 1 (33.3%) 0 3 (50.0%)",
        "Skin 1 (50.0%) [3] 1 (33.3%) [1] 1 (100.0%) [1] 3 (50.0%) [5]",
        "Rash 1 (50.0%) [2] 1 (33.3%) [1] 1 (100.0%) [1] 3 (50.0%) [4]",
        "(not coded) 0 1 (33.3%) [1] 0 1 (16.7%) [1]",
    } <= set(squeezed(printed))
    for note in [
        "RFSTDTC alone: 1.",
        "missing from DM: 1.",
        "Deaths of subjects not known to be dosed: 1.",
        "before the first dose: 2.",
        "Events of subjects not known to be dosed: 2.",
        "that DM lacks: 1.",
        "AESER is N: 1.",
        "no AESER: 2.",
    ]:
        assert note in printed


def test_csv_has_the_cells_alone_and_the_notes_go_beside_it(told):
    result = told.cli("safety", "S", "--tenant", "dosed", "--format", "csv", check=True)
    rows = list(csv.DictReader(io.StringIO(result.stdout)))
    assert {row["grouping_cd"] for row in rows} == {"ARM", "ALL"}
    assert {row["term_cd"] for row in rows} == {"", "Rash", "Itch", "'=1+1"}
    assert "that DM lacks: 1." in result.stderr


@pytest.mark.parametrize(
    ("tenant", "study", "when", "reason"),
    [
        ("dosed", "T", {}, "No AE dataset of T was delivered"),
        ("dosed", "S", {"as_of": datetime(2023, 12, 31)}, "was delivered by then"),
        ("dosed", "U", {}, "its AE has no AETERM"),
        ("revised", "S", {"cut": date(2022, 1, 1)}, "records no adverse event by then"),
        ("crowded", "S", {}, "No subject of S is known to have been dosed"),
    ],
)
def test_zeros_never_stand_for_what_is_not_known(told, tenant, study, when, reason):
    with read_reporting(told.database, tenant) as reader:
        safety = Safety(reader, study, **when)
        assert reason in safety.why_no_table()
        assert {row["line_cd"] for row in safety.table().rows} <= {"DOSED", "DEATH"}


def test_since_follows_an_event_through_corrections(answer):
    rows = answer("safety", "S", "--tenant", "revised", "--since", BEFORE)
    told = {name: [] for name in REVISIONS}
    for row in rows:
        if row["about_cd"] == "EVENT":
            told[row["subject_id"]].append((row["change_cd"], row["detail_txt"]))
    assert told == {name: case[-1] for name, case in REVISIONS.items()}
    assert [
        (row["change_cd"], row["about_cd"], row["subject_id"])
        for row in rows
        if row["about_cd"] != "EVENT"
    ] == [("NEW", "DEATH", "dies"), ("NEW", "DOSED", "starts"), ("CHANGED", "ARM", "moves")]


def test_with_no_earlier_time_each_study_starts_from_its_last_transfer_but_one(lines):
    def revised(arguments):
        return lines(
            f"select * from reporting.safety_change{arguments} where tenant_cd = 'revised'"
        )

    assert revised("") == revised(f"(from_ts => '{BEFORE}')") != []
    assert revised(f"('{BEFORE}')") == revised(f"('{BEFORE}', null, '-infinity')") != []


def test_in_a_first_transfer_everything_is_new(lines):
    assert lines(
        f"select change_cd, about_cd, count(*) from reporting.safety_change {DOSED} group by 1, 2"
    ) == ["NEW DEATH 4", "NEW DOSED 6", "NEW EVENT 11"]


def test_both_times_stop_at_the_cut_date(lines):
    assert lines(
        f"select subject_id, start_dtc from reporting.safety_change(null, '2023-12-20', '{BEFORE}')"
        " where tenant_cd = 'revised' and about_cd <> 'EVENT'"
    ) == ["moves -", "starts 2023-12-10"]
    assert not lines(
        f"select * from reporting.safety_change(null, '2022-12-31', '{BEFORE}')"
        " where tenant_cd = 'revised'"
    )


def test_since_shows_what_the_table_said_before(told):
    printed = told.cli("safety", "S", "--tenant", "revised", "--since", BEFORE, check=True).stdout
    assert {
        "Dosed 27 0 -> 1 27 -> 28",
        "Died 0 -> 1 0 0 -> 1",
        "worse now serious A A 2023-02-01 MILD, serious serious no -> yes",
    } <= set(squeezed(printed))
    refused = told.cli("safety", "S", "--since", AFTER, "--as-of", BEFORE)
    assert (refused.returncode, "Swap them" in refused.stderr) == (2, True)


def test_a_blinded_role_gets_the_same_totals_or_is_told_that_it_may_not(retold):
    retold.query("create role safety_blinded login")
    grant(retold.database, "safety_blinded", ["dosed", "revised"], unblinded=False)
    totals = """
        select * from reporting.safety where tenant_cd = 'revised' and grouping_cd = 'ALL'
        order by line_cd, term_cd
    """
    doubts = """
        select distinct study_id, may_differ_ind from reporting.safety
        where tenant_cd = 'dosed' order by 1
    """
    with retold.connect("safety_blinded") as connection:
        assert connection.execute(totals).fetchall() == retold.query(totals) != []
        assert connection.execute(doubts).fetchall() == [("S", 1), ("T", 0), ("U", 0)]
    assert retold.query(doubts) == [("S", 0), ("T", 0), ("U", 0)]

    env = retold.env | {"TRIALHOUSE_DATABASE_URL": retold.url.replace(OWNER, "safety_blinded")}
    printed = retold.cli("safety", "S", "--tenant", "dosed", env=env, check=True).stdout
    assert "no RFXSTDTC: 8. This role cannot look for their doses in EX" in printed
    assert "SECRET" not in printed
    since = ("safety", "S", "--tenant", "revised", "--since", BEFORE)
    printed = retold.cli(*since, env=env, check=True).stdout
    assert ("now serious" in printed, "moves" in printed) == (True, False)
