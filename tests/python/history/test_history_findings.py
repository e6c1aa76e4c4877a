"""Each kind of finding appears once, and goes when its cause is mended or withdrawn.

The kinds that only a live table can have are in test_history_live.py.
"""

import pytest
from notation import LINK, PERSON, file, given, withdrawn

BRIDGE = "dimensional.biologic_entity_study_subject_bridge"
SUBJECT = {"study_id": "S1", "subject_id": "P1"}


def described(*links):
    return [
        file("biologic_entity", 1, PERSON),
        file("study_subject", 1, SUBJECT),
        file("biologic_entity_study_subject", 1, *links),
    ]


def activities(*pairs, **values):
    rows = [
        {"study_id": "S1", "parent_activity_id": parent, "child_activity_id": child}
        | {"relationship_type_cd": "COMPOSITION", **values}
        for parent, child in pairs
    ]
    named = [{"study_id": "S1", "activity_id": name} for name in "abc"]
    return [file("activity", 1, *named), file("activity_activity", 1, *rows)]


def in_two_studies(variable, first, second):
    return [
        file("dm", 1, {"STUDYID": study, "USUBJID": "P1", variable: value})
        for study, value in [("S1", first), ("S2", second)]
    ]


def sponsors(day, **primary):
    rows = [{"study_id": "S1", "party_nm": name, "primary_ind": p} for name, p in primary.items()]
    return [file("study_legal_sponsor", day, *rows)]


BACKWARDS = {"effective_from_dt": "2023-02-02", "effective_to_dt": "2023-02-01"}

# The kind, the column that it names, and files of which the last is the cause.
CAUSES = [
    ("BAD_VALUE", "age_qty", [file("study_subject", 1, SUBJECT | {"age_qty": "abc"})]),
    (
        "CUT_VALUE",
        "defined_criterion_group_descr",
        activities("ab", defined_criterion_group_descr="é" * 251),
    ),
    ("REPLACED_BYTE", "race_cd", [file("biologic_entity", 1, PERSON | {"race_cd": "A\0B"})]),
    ("END_BEFORE_START", "effective_to_dt", [file("study_subject", 1, SUBJECT | BACKWARDS)]),
    ("UNKNOWN_CODE", "join_cd", activities("ab", "ac", join_cd="Z")),
    ("UNDESCRIBED", None, described(LINK)[1:]),
    ("PERSON_CONFLICT", "sex_cd", in_two_studies("SEX", "F", "M")),
    ("PERSON_CONFLICT", "birth_dtc", in_two_studies("BRTHDTC", "1950", "1951-01")),
    ("TWO_PRIMARY_SPONSORS", "party_nm", sponsors(1, Alpha="1", Beta="1", Gamma="0")),
    ("COMPOSITION_CYCLE", None, activities("aa", "ab")),
]


@pytest.mark.parametrize(
    ("kind", "column"),
    [pytest.param(*names, marks=given(files, withdrawn(files[-1:]))) for *names, files in CAUSES],
)
def test_a_finding_goes_when_its_cause_is_withdrawn(story, kind, column):
    ((found, named, remedy),) = story.findings("column_nm", "remedy_txt", after=1)
    assert (found, named) == (kind, column)
    assert remedy
    assert story.findings(after=2) == []


@given(
    [file("study_subject", 1, SUBJECT | {"age_qty": "abc", "subject_num": "7"})],
    [file("study_subject", 1, SUBJECT | {"age_qty": "61", "subject_num": "7"}, replace=True)],
)
def test_a_bad_value_is_null_and_reported_until_its_file_is_replaced(story):
    table, columns = "atomic.study_subject_detail", ("subject_num", "age_qty")
    assert story.history(table, *columns, after=1) == "7/NULL[1,)"
    assert story.findings("study_id", "value_txt", after=1) == [("BAD_VALUE", "S1", "abc")]
    assert story.history(table, *columns, after=2) == "7/61[1,)"
    assert story.findings(after=2) == []


@given(described(LINK | {"relationship_type_cd": "DONOR"}))
def test_an_unknown_code_is_accepted_described_by_itself_and_reported(story):
    assert story.history(BRIDGE, "relationship_type_cd", "relationship_type_code_descr") == (
        "DONOR/DONOR[1,)"
    )
    assert story.findings("value_txt") == [("UNKNOWN_CODE", "DONOR")]


@given(described(LINK)[1:], [file("biologic_entity", 2, PERSON)])
def test_an_undescribed_thing_is_reported_until_it_is_described(story):
    assert story.findings("entity_nm", "key_txt", after=1) == [
        ("UNDESCRIBED", "biologic_entity", "P1")
    ]
    assert story.findings(after=2) == []


@given(
    in_two_studies("SEX", "F", "M"), [file("dm", 2, {"STUDYID": "S2", "USUBJID": "P1", "SEX": "F"})]
)
def test_a_conflict_is_reported_until_the_studies_agree(story):
    assert story.findings("key_txt", after=1) == [("PERSON_CONFLICT", "P1")]
    assert story.findings(after=2) == []


@given(in_two_studies("BRTHDTC", "1950", "1950-07-01"))
def test_a_more_exact_birth_date_is_no_conflict(story):
    assert story.person("birth_dtc") == "1950[1,)"
    assert story.findings() == []


@given(sponsors(1, Alpha="1", Beta="1"), sponsors(2, Alpha="0", Beta="1"))
def test_two_primary_sponsors_are_reported_until_one_steps_down(story):
    assert story.findings("value_txt", after=1) == [("TWO_PRIMARY_SPONSORS", "Alpha; Beta")]
    assert story.findings(after=2) == []


@given(
    activities("ab", "bc", "cb"),
    [file("activity_activity", 2, *activities("ab", "bc")[-1].rows)],
)
def test_the_activities_on_a_cycle_are_reported_until_it_is_broken(story):
    assert story.findings("key_txt", after=1) == [("COMPOSITION_CYCLE", name) for name in "bc"]
    assert story.findings(after=2) == []


DONOR = LINK | {"relationship_type_cd": "DONOR"}
CORRECTED = [file("biologic_entity_study_subject", 1, LINK, DONOR, replace=True)]


@given(described(DONOR), CORRECTED, withdrawn(CORRECTED))
def test_an_unknown_code_is_reported_at_its_row_in_the_file_that_is_in_force(story):
    first, corrected, restored = (story.findings("row_num", after=step) for step in (1, 2, 3))
    assert first == restored == [("UNKNOWN_CODE", 2)]
    assert corrected == [("UNKNOWN_CODE", 3)]
