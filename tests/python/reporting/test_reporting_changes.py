"""What changed between two times, and the history of an id."""

import pytest


@pytest.fixture
def changed(lines):
    def of_entity(entity, arguments="'2024-01-01', '2024-03-01'"):
        return lines(
            "select split_part(key_txt, ' / ', 1), change_cd, column_nm, old_value_txt,"
            " new_value_txt, substring(file_nm from '2024-(..)')"
            f" from reporting.change({arguments})"
            f" where tenant_cd = 'edits' and study_id = 'S' and entity_nm = '{entity}'"
        )

    return of_entity


def test_each_column_names_the_delivery_that_changed_it(changed):
    """Subject 2's age changed and changed back, and each version has another stand-in date."""
    assert [line for line in changed("study_subject") if "CHANGED" in line] == [
        "1 CHANGED age_qty - 41 02",
        "1 CHANGED arm_cd SECRET C 03",
        "1 CHANGED site_id 1 2 03",
    ]


def test_people_change_come_and_go_with_their_study(changed):
    assert changed("biologic_entity") == [
        "1 CHANGED sex_cd F M 03",
        "3 REMOVED sex_cd F - 03",
        "4 ADDED sex_cd - F 03",
    ]


def test_a_link_with_no_values_still_has_a_row(changed):
    assert changed("biologic_entity_study_subject") == ["3 REMOVED - - - 03", "4 ADDED - - - 03"]


def test_a_corrected_milestone_is_a_change_and_another_one_is_not(changed):
    found = changed("study_subject_milestone")
    assert [line for line in found if "CHANGED" in line] == [
        "1 CHANGED term_cd ADVERSE EVENT LACK OF EFFICACY 03",
        "2 CHANGED milestone_dtc 2023-05-01 2023-05-02 03",
    ]
    assert [line for line in found if "term_cd" in line and "CHANGED" not in line] == [
        "2 ADDED term_cd - RANDOMIZED 03",
        "2 REMOVED term_cd INFORMED CONSENT OBTAINED - 03",
    ]


def test_with_no_start_the_last_two_transfers_are_compared(changed):
    assert "2 CHANGED age_qty 31 30 03" in changed("study_subject", "")
    assert changed("study_subject", "to_ts => '2024-02-15'") == [
        "1 CHANGED age_qty - 41 02",
        "2 CHANGED age_qty 30 31 02",
    ]
    assert changed("study_subject", "'2024-02-01', '2024-02-28'") == []


def test_history_gives_the_person_once_and_each_studys_rows(answer):
    rows = answer("history", "completes", "--tenant", "trial")
    assert [(row["study_id"], row["entity_nm"]) for row in rows] == [
        (None, "biologic_entity"),
        ("S", "biologic_entity_study_subject"),
        ("S", "study_subject"),
        ("S", "study_subject_milestone"),
        ("S", "study_subject_milestone"),
        ("T", "biologic_entity_study_subject"),
        ("T", "study_subject"),
    ]


def test_history_as_of_a_time_leaves_its_last_version_open(answer):
    rows = answer("history", "2", "--tenant", "edits", "--as-of", "2024-02-01T01:00+01:00")
    assert [
        (row["attribute_json"]["age_qty"], row["valid_to_ts"])
        for row in rows
        if row["entity_nm"] == "study_subject"
    ] == [(30, "2024-02-01T00:00:00Z"), (31, None)]


@pytest.mark.usefixtures("shared_data")
def test_the_pilots_second_transfer_changes_six_dispositions_and_no_subject(told):
    span = ("--from", "2013-01-01", "--to", "2018-01-01")
    printed = told.cli("changes", "CDISCPILOT01", "--tenant", "pilot", *span, check=True).stdout
    rows = [" ".join(line.split()) for line in printed.splitlines()]
    assert sum("PROTOCOL VIOLATION PROTOCOL DEVIATION" in row for row in rows) == 6
    assert sum(row.startswith("activity_activity added") and "FOLO" in row for row in rows) == 3
    assert not [row for row in rows if row.startswith(("study_subject ", "biologic_entity"))]
    assert not [row for row in rows if " removed " in row]


def test_a_long_value_may_last_through_many_versions(lines):
    assert lines(
        "select column_nm, new_value_txt, changed_ts from reporting.change"
        " where tenant_cd = 'restless'"
    ) == ["age_qty 299 2024-02-01 00:00:00.299000"]


def test_a_text_joined_from_many_rows_is_cut_where_it_goes_into_json(lines):
    assert lines(
        "select length(attribute_json ->> 'reported_txt') from reporting.history"
        " where tenant_cd = 'wordy' and entity_nm = 'study_subject_milestone'"
    ) == ["1000000"]
    assert lines(
        "select value_txt from reporting.finding"
        " where tenant_cd = 'wordy' and kind_cd = 'PERSON_CONFLICT'"
    ) == ["F, " + "x" * 100]


def test_keys_are_counted_on_the_day_that_they_came_changed_or_went(lines):
    query = (
        "select changed_dt, entity_nm, change_cd, key_qty from reporting.daily_change({})"
        " where tenant_cd = 'registry' and entity_nm in ('study', 'study_site')"
    )
    january = ["2024-01-01 study ADDED 1", "2024-01-01 study_site ADDED 12"]
    assert lines(query.format("'2024-01-31'")) == january
    assert lines(query.format("")) == [
        *january,
        "2024-02-01 study CHANGED 1",
        "2024-02-01 study_site ADDED 2",
        "2024-02-01 study_site REMOVED 5",
    ]


def test_many_versions_in_a_day_count_once_and_a_pool_not_at_all(lines):
    assert lines(
        "select tenant_cd, changed_dt, change_cd, key_qty from reporting.daily_change"
        " where tenant_cd in ('restless', 'trial') and study_id = 'S'"
        " and entity_nm = 'study_subject'"
    ) == [
        "restless 2024-01-01 ADDED 1",
        "restless 2024-02-01 CHANGED 1",
        "trial 2024-01-01 ADDED 7",
    ]
