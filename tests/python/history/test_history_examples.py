"""The examples of docs/history.md, and the ways in which such tools tend to go wrong."""

from itertools import permutations

import pytest
from notation import LINK, PERSON, changes, dm, file, given

BRIDGE = "dimensional.biologic_entity_study_subject_bridge"
P1 = {"biologic_entity_sk": ("P1",)}


def as_files_and_as_changes(*texts: str) -> pytest.MarkDecorator:
    cases = [
        pytest.param(form, id=f"{form.__name__} {text}", marks=given(*map(form, text.split(";"))))
        for text in texts
        for form in (dm, changes)
    ]
    return pytest.mark.parametrize("form", cases)


@as_files_and_as_changes("A@1 B@2 A@3")
def test_one_run_absorbs_several_changes_of_a_key(story, form):
    assert story.person(after=1) == "A[1,2) B[2,3) A[3,)"


@as_files_and_as_changes(*map("; ".join, permutations(["A@1", "B@2", "C@3"])))
def test_the_order_of_arrival_does_not_matter(story, form):
    assert story.person(after=3) == "A[1,2) B[2,3) C[3,)"


@as_files_and_as_changes("A@1; A@3; B@2")
def test_late_delivery_splits_the_version_it_falls_in(story, form):
    assert story.person(after=2) == "A[1,)"
    assert story.person(after=3) == "A[1,2) B[2,3) A[3,)"


@as_files_and_as_changes("A@1; -@2; -@3; A@4")
def test_gone_then_back_leaves_a_gap(story, form):
    assert story.person() == "A[1,2) A[4,)"


@as_files_and_as_changes("NULL@1; X@2; NULL@3")
def test_null_differs_from_every_value(story, form):
    assert story.person() == "NULL[1,2) X[2,3) NULL[3,)"


@given(dm("A@1 A@3", "S1") + dm("B@2 -@4", "S2"))
def test_the_study_that_changed_last_speaks_for_a_person(story):
    assert story.person() == "A[1,2) B[2,4) A[4,)"


@given(
    [file("dm", 1, {"STUDYID": "S1", "USUBJID": "P1", "SEX": "F", "BRTHDTC": "1950"})],
    [file("dm", 2, {"STUDYID": "S2", "USUBJID": "P1", "SEX": "M", "BRTHDTC": None})],
)
def test_a_study_that_omits_a_column_does_not_erase_it(story):
    assert story.person("sex_cd", "birth_dtc") == "F/1950[1,2) M/1950[2,)"


@given(
    [file("biologic_entity_study_subject", 1, LINK)],
    [
        file("biologic_entity", day, PERSON | {"race_cd": race})
        for race, day in [("P", 1), ("Q", 3)]
    ],
    [file("study_subject", 2, {"study_id": "S1", "subject_id": "P1", "subject_num": "S"})],
)
def test_each_dimension_version_cuts_the_bridge(story):
    people = story.history("dimensional.biologic_entity_dimension", "race_cd")
    subjects = story.history("dimensional.study_subject_dimension", "subject_num", "inferred_ind")
    assert people == "P[1,3) Q[3,)"
    assert subjects == "NULL/1[1,2) S/0[2,)"
    assert story.history(BRIDGE, "biologic_entity_dk", "study_subject_dk") == (
        "P1:1/S1:P1:1[1,2) P1:1/S1:P1:2[2,3) P1:3/S1:P1:2[3,)"
    )


@as_files_and_as_changes("A@1; A@2 A@3; B@2.5")
def test_repeats_make_no_version_and_are_remembered(story, form):
    assert story.person() == "A[1,2.5) B[2.5,3) A[3,)"


@as_files_and_as_changes("A@1; B@2 A@3")
def test_a_change_back_is_not_lost(story, form):
    assert story.person() == "A[1,2) B[2,3) A[3,)"


def history_tables(tables: set[str]) -> set[str]:
    of_deliveries = ("landing.", "atomic.load_info", "atomic.dataset_part")
    return {name for name in tables if not name.startswith(of_deliveries)}


@as_files_and_as_changes("A@1; -@2; -@3; -@4")
def test_a_key_that_stays_missing_is_written_once(story, form):
    assert "atomic.biologic_entity_detail" in story.written_by(2)
    assert history_tables(story.written_by(3) | story.written_by(4)) == set()


@as_files_and_as_changes("A@1; A@2")
def test_unchanged_rows_at_a_later_time_rewrite_nothing(story, form):
    assert "landing.delivery" in story.written_by(2)
    assert history_tables(story.written_by(2)) == set()


@as_files_and_as_changes("A@1.25 B@1.5 A@1.75; A@1.25 B@1.5 A@1.75")
def test_a_batch_that_is_loaded_twice_writes_no_row(story, form):
    assert story.person() == "A[1.25,1.5) B[1.5,1.75) A[1.75,)"
    assert story.written_by(2) == set()


@as_files_and_as_changes("NULL@1; X@2")
def test_a_new_value_leaves_the_earlier_version_null(story, form):
    assert story.person() == "NULL[1,2) X[2,)"
    assert story.history("dimensional.biologic_entity_dimension", "race_cd", **P1) == story.person()


@given(
    *[
        [file("biologic_entity_study_subject", day, LINK | {"subject_id": subject})]
        for day, subject in enumerate(["old", "new", "new", "new"], 1)
    ]
)
def test_a_link_that_moves_leaves_one_closed_and_one_open_row(story):
    for table in ("atomic.biologic_entity_study_subject", BRIDGE):
        assert story.history(table, "study_subject_sk") == "S1:old[1,2) S1:new[2,)"
