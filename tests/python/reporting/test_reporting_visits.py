"""Visits against the plan: `reporting.visit` and `trialhouse visits`."""

import pytest
from monitoring_story import AMENDED, CASES, SENT

from trialhouse.answers.reader import read_reporting
from trialhouse.answers.visits import notes, visits
from trialhouse.operations.access import grant

_TOLD = "concat_ws(' ', visit_num, status_cd, offset_day_qty, outside_day_qty, note_cd)"


def by_subject(rows):
    told = {}
    for subject, text in rows:
        told[subject] = f"{told[subject]}; {text}" if subject in told else text
    return told


def query(tenant, arguments="", where="true"):
    return f"""
        select subject_id, {_TOLD} from reporting.visit({arguments})
        where tenant_cd = '{tenant}' and {where} order by visit_num, status_cd
    """


@pytest.fixture
def judged(told):
    return lambda *args: by_subject(told.query(query(*args)))


def test_each_subjects_visits_follow_the_rules(judged):
    found = judged("visited", f"'{SENT}'", "visit_num > 2 and status_cd <> 'UPCOMING'")
    assert found == {case.name: case.expected for case in CASES if case.expected}


def test_only_an_ongoing_subject_has_visits_to_come(judged):
    coming = judged("visited", f"'{SENT}'", "status_cd = 'UPCOMING'")
    ongoing = {case.name for case in CASES if len(case.day_one) == 10 and not case.left}
    assert coming == dict.fromkeys(ongoing, "5 UPCOMING") | {"last day": "4 UPCOMING; 5 UPCOMING"}


def test_there_is_no_day_0_and_the_option_faults_no_screening_visit(lines):
    assert lines(f"""
        select subject_id, visit_num, planned_dt, study_day_qty, {_TOLD}
        from reporting.visit('{SENT}')
        where tenant_cd = 'visited' and visit_num <= 2 and subject_id in ('edges', 'fails')
    """) == [
        "edges 1 2023-12-18 -28 1 DONE -14 BEFORE_DAY_ONE",
        "edges 2 2024-01-01 1 2 DONE 0",
        "fails 1 - - 1 DONE NO_DAY_ONE",
    ]


def test_windows_come_from_the_protocol_of_another_id_once_it_is_known(lines):
    def windows(as_of):
        return lines(f"""
            select visit_num, window_from_dt, window_to_dt, window_source_cd, status_cd
            from reporting.visit('{as_of}', window_days => 5)
            where tenant_cd = 'visited' and subject_id = 'outside' and visit_num < 5
        """)

    baseline, week_4 = "2 2023-12-27 2024-01-06 OPTION DONE", "4 2024-01-24 2024-02-03 OPTION DONE"
    assert windows(SENT) == [
        "1 - - - DONE",
        baseline,
        "3 2024-01-10 2024-01-20 OPTION DONE",
        week_4,
    ]
    assert windows(AMENDED) == [
        "1 2023-12-18 2023-12-31 PROTOCOL EARLY",
        baseline,
        "3 2024-01-14 2024-01-22 PROTOCOL EARLY",
        week_4,
    ]


def test_overdue_goes_by_the_cut_date_or_the_newest_sv_and_never_by_today(judged):
    def week_8(arguments):
        return judged("visited", arguments, "visit_num = 5")["edges"]

    assert week_8("") == week_8("'2030-01-01'") == "5 UPCOMING"
    assert week_8("cut_date => '2024-03-05'") == "5 OVERDUE 5"


def test_a_cut_date_knows_nothing_of_later_visits_or_of_leaving(judged):
    found = judged("visited", f"'{SENT}', '2024-01-20'", "visit_num in (3, 4)")
    assert found["skips"] == "3 OVERDUE 2; 4 UPCOMING"
    assert found["says no"] == "3 MISSED; 4 UPCOMING"
    assert found["lost"] == "3 DONE 0; 4 UPCOMING"
    assert judged("visited", f"'{SENT}', '2023-12-10'")["says no"] == "1 DONE -14 BEFORE_DAY_ONE"
    assert judged("visited", "cut_date => '2023-11-30'") == {}


def test_with_no_planned_days_only_a_skipped_visit_is_missed(judged):
    assert judged("dayless", "", "visit_num > 2") == {
        "skips": "3 MISSED NO_PLANNED_DAY; 4 DONE NO_PLANNED_DAY; 5 UNKNOWN NO_PLANNED_DAY",
        "leaves": "9 DONE NO_PLANNED_DAY",
    }


def test_with_no_tv_visits_are_not_all_unplanned_and_the_reader_is_told(told, judged):
    assert judged("planless") == {
        "s": "1 DONE NO_PLANNED_DAY; 1.1 UNPLANNED; 2 DONE NO_PLANNED_DAY"
    }
    with read_reporting(told.database, "planless") as reader:
        assert "no TV" in notes(reader, "P", None, visits(reader, "P", None, None).rows)[0]
    with read_reporting(told.database, "trial") as reader:
        assert visits(reader, "S", None, None).rows == []
        assert "no record of SV" in notes(reader, "S", None, [])[0]


def test_each_arm_has_its_own_plan_and_a_blinded_role_is_told_what_it_cannot_see(retold):
    asked = query("by arm", "", "visit_num > 1")
    assert by_subject(retold.query(asked)) == {
        "a": "2 DONE 0; 3 MISSED; 4 DONE 0",
        "b": "2 DONE 0; 3 LATE 5 2; 4 EARLY -7 4; 5 OVERDUE 1",
    }
    missed = "select missed_visit_qty, note_txt from reporting.site where tenant_cd = 'by arm'"
    assert retold.query(missed)[0][0] == 1

    retold.query("create role visits_blinded login")
    grant(retold.database, "visits_blinded", ["by arm"], unblinded=False)
    with retold.connect("visits_blinded") as connection:
        hidden = "4 DONE ARM_HIDDEN; 5 UNKNOWN ARM_HIDDEN"
        assert by_subject(connection.execute(asked)) == {
            "a": f"2 DONE 0; 3 MISSED; {hidden}",
            "b": f"2 DONE 0; 3 LATE 5 2; {hidden}",
        }
        ((number, note),) = connection.execute(missed)
        assert (number, "ARM_HIDDEN" in note) == (None, True)
        assert "SECRET" not in str(connection.execute("table reporting.visit").fetchall())


def test_the_command_takes_any_id_and_says_where_each_window_is_from(told):
    printed = told.cli("visits", "M-1", "--tenant", "visited", "--window", "2", check=True).stdout
    words = " ".join(printed.split())
    assert f"V: the visits of {len(CASES)} subjects on {SENT}, the day of the newest SV" in words
    assert "WEEK 2 15 -1/+7 protocol" in words
    assert "WEEK 4 29 -2/+2 option" in words
    assert "overdue 1 stays away WEEK 4 2024-01-29 10" in words
    assert "Not judged, as the date is partial or missing: 3." in words


def test_json_has_numbers_and_notes_go_to_standard_error(told):
    options = ("--tenant", "visited", "--cut-date", "2024-04-01", "--site", "1", "--format", "json")
    result = told.cli("visits", "V", *options, check=True)
    assert '"visit_num": 3.1,' in result.stdout
    assert f"The cut date lies after the newest SV, of {SENT}." in result.stderr
