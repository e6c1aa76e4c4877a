"""Enrolment, disposition and people in several studies."""

import pytest

OF_STUDY = "where tenant_cd = 'trial' and study_id = 'S'"
COUNTS = ", ".join(
    f"sum({stage}_qty)"
    for stage in ("screened", "screening", "failed", "enrolled", "completed", "discontinued")
)


def test_each_subject_has_one_status_and_a_pool_has_none(lines):
    assert lines(
        "select subject_id, status_cd, reason_cd, enrolled_dt, ended_dt"
        f" from reporting.subject_status {OF_STUDY}"
    ) == [
        "completes COMPLETED COMPLETED 2023-01-10 2023-06-01",
        "declines FAILED WITHDRAWAL BY SUBJECT - 2023-01-07",
        "dies DISCONTINUED DEATH 2023-01-10 2023-05-01",
        "fails FAILED - - 2023-01-09",
        "leaves DISCONTINUED LOST TO FOLLOW-UP 2023-01-15 2023-03-01",
        "stays ONGOING - 2023-02-01 -",
        "waits SCREENING - - -",
    ]


@pytest.mark.parametrize(
    ("arguments", "counts"),
    [
        ("", "7 1 2 4 1 2"),
        ("cut_date => '2023-01-08'", "6 5 1 0 0 0"),
        ("cut_date => '2023-02-28'", "6 0 2 4 0 0"),
        ("cut_date => '2023-03-01'", "7 1 2 4 0 1"),
        # DS came a month after DM.
        ("as_of => '2024-01-31'", "7 3 1 3 0 0"),
        ("as_of => '2024-02-01'", "7 1 2 4 1 2"),
        ("'2024-01-31', '2023-01-10'", "6 3 1 2 0 0"),
        ("as_of => '2023-12-31'", "- - - - - -"),
    ],
)
def test_source_time_and_business_time_are_separate(lines, arguments, counts):
    assert lines(f"select {COUNTS} from reporting.enrolment({arguments}) {OF_STUDY}") == [counts]


def test_counts_are_by_site_and_arm(lines):
    columns = "site_id, arm_cd, screened_qty, female_qty, male_qty"
    assert lines(f"select {columns} from reporting.enrolment {OF_STUDY}") == [
        "1 B 2 1 1",
        "1 SECRET 2 2 0",
        "2 - 3 1 2",
    ]


def test_participations_overlap_if_they_share_a_day(lines):
    assert lines(
        "select tenant_cd, biologic_entity_id, study_id, other_study_id, overlap_ind"
        " from reporting.co_enrolment where tenant_cd = 'trial'"
    ) == [
        "trial completes S T 1",
        "trial completes T S 1",
        "trial leaves S T 0",
        "trial leaves T S 0",
    ]
    assert lines("select * from reporting.co_enrolment('2023-12-31')") == []


@pytest.mark.usefixtures("shared_data")
def test_the_pilot_has_its_published_figures(told, answer):
    def total(rows, column):
        return sum(row[column] for row in rows)

    command = ("enrolment", "CDISCPILOT01", "--tenant", "pilot")
    printed = " ".join(told.cli(*command, check=True).stdout.split())
    assert "306 subjects (179 female, 127 male), 17 sites, 3 arms" in printed
    assert "(all) 306 0 52 254 0 110 144" in printed
    assert "ADVERSE EVENT 92" in printed
    cut = answer(*command, "--cut-date", "2013-06-30")
    assert (total(cut, "screened_qty"), total(cut, "discontinued_qty")) == (155, 62)


def test_each_step_of_a_subject_counts_on_its_day(lines):
    query = "select stage_cd, reached_dt, subject_qty from reporting.daily_enrolment({}) {}"
    by_january = [
        *("ENROLLED 2023-01-10 2", "ENROLLED 2023-01-15 1"),
        *("FAILED 2023-01-07 1", "FAILED 2023-01-09 1"),
        *("SCREENED 2023-01-01 4", "SCREENED 2023-01-05 2"),
    ]
    later = [
        *("SCREENED 2023-03-01 1", "ENROLLED 2023-02-01 1", "COMPLETED 2023-06-01 1"),
        *("DISCONTINUED 2023-03-01 1", "DISCONTINUED 2023-05-01 1"),
    ]
    assert lines(query.format("cut_date => '2023-01-31'", OF_STUDY)) == by_january
    assert lines(query.format("", OF_STUDY)) == sorted(by_january + later)


def test_a_being_takes_part_as_its_subject_and_in_its_pools(lines):
    query = f"select subject_id, pool_ind from reporting.participation({{}}) {OF_STUDY}"
    assert lines(f"{query.format('')} and biologic_entity_id = 'stays'") == [
        "POOL:P1 1",
        "stays 0",
    ]
    assert not lines(query.format("'2023-12-31'"))
