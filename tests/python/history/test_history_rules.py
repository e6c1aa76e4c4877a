"""Each rule of docs/history.md, on the smallest input that shows it."""

from notation import LINK, PERSON, changes, dm, file, full, given, live, withdrawn


def person_on(day, **values):
    return file("biologic_entity", day, PERSON | values)


def link_on(day):
    return file("biologic_entity_study_subject", day, LINK | {"effective_from_dt": "2020-01-01"})


@given(changes("B@1"), full("A@1"))
def test_a_change_row_beats_a_full_delivery_of_its_instant(story):
    assert story.person() == "B[1,)"


@given(changes("B@1"), full("-@2"))
def test_a_full_delivery_ends_a_key_that_a_change_row_brought(story):
    assert story.person() == "B[1,2)"


@given(changes("A@1"), changes("B@1"), changes("A@1"))
def test_the_change_row_that_was_loaded_last_corrects_the_others(story):
    assert [story.person(after=run) for run in (1, 2, 3)] == ["A[1,)", "B[1,)", "A[1,)"]


@given(changes("A@1 -@2"), changes("A@2"))
def test_a_correction_can_undo_a_delete(story):
    assert story.person() == "A[1,)"


@given("A@1 B@2 A@3; A@2!")
def test_a_replacement_can_join_three_versions(story):
    assert story.person() == "A[1,)"


@given(dm("A@1 B@2"), withdrawn(dm("B@2")))
def test_a_withdrawal_reopens_the_version_before(story):
    assert story.person() == "A[1,)"


@given(dm("A@1"), dm("B@1!"), withdrawn(dm("B@1!")))
def test_a_withdrawn_replacement_brings_back_what_it_replaced(story):
    assert [story.person(after=run) for run in (1, 2, 3)] == ["A[1,)", "B[1,)", "A[1,)"]


@given(changes("A@1"), changes("B@1"), withdrawn(changes("B@1")))
def test_a_withdrawn_correction_brings_back_what_it_corrected(story):
    assert story.person() == "A[1,)"


@given(dm("A@1"), withdrawn(dm("A@1")), dm("A@1"))
def test_withdrawing_the_only_delivery_leaves_no_row_until_it_is_sent_again(story):
    assert not any(story.campaign.after[2].actual[story.tenant].values())
    assert story.person(after=3) == "A[1,)"


@given([*dm("A@1 B@3"), link_on(2)], [link_on(1)], withdrawn([link_on(2)]))
def test_no_bridge_row_names_a_withdrawn_delivery_that_a_late_one_had_relieved(story):
    table = "dimensional.biologic_entity_study_subject_bridge"
    own = {"biologic_entity_sk": ("P1",), "after": 3}
    assert story.history(table, "source_code_sk", **own) == "feed[1,3) feed[3,)"
    # A row shows its load only if that cannot be behind it.
    assert [row.get("awm_load_info_sk") for row in story.rows(table, **own)] == [None, None]


@given(live("L@3"), full("F@2"), dm("D@1 E@4"))
def test_live_comes_before_feed_and_feed_before_sdtm(story):
    assert story.person("race_cd", "sex_cd", "source_code_sk") == (
        "D/F/sdtm[1,2) F/F/feed[2,3) L/F/live[3,)"
    )


@given(dm("A@1"), full("A@2"))
def test_the_same_values_from_another_source_are_a_new_version(story):
    assert story.person("race_cd", "source_code_sk") == "A/sdtm[1,2) A/feed[2,)"


@given(dm("A@1", "S1"), dm("A@2", "S2"), dm("-@3", "S1"))
def test_the_same_values_from_another_study_are_no_new_version(story):
    assert story.person() == "A[1,)"


@given(dm("A@1", "a") + dm("B@1", "B"))
def test_a_tie_between_studies_goes_by_byte_order(story):
    assert story.person() == "B[1,)"


@given("A@1; a@2")
def test_letter_case_counts(story):
    assert story.person() == "A[1,2) a[2,)"


@given("A@1; B@2; -@3")
def test_a_key_that_has_gone_keeps_one_current_row(story):
    assert story.person("current_ind") == "0[1,2) 1[2,3)"


@given(
    [file("dm", 1, {"STUDYID": "S1", "USUBJID": "P1", "RFSTDTC": "2020", "RFENDTC": "2021-02"})],
    [
        file(
            "study_subject",
            2,
            {"study_id": "S1", "subject_id": "P1", "effective_from_dt": "2019-05-05"},
        )
    ],
)
def test_the_two_business_dates_come_from_one_holder(story):
    assert story.history("atomic.study_subject_detail", "effective_from_dt", "effective_to_dt") == (
        "2020-01-01/2021-02-28[1,2) 2019-05-05/NULL[2,)"
    )


@given([person_on(2.75)], [person_on(3, effective_to_dt="2023-03-03")], [person_on(1.75)])
def test_a_missing_start_is_the_utc_day_of_the_version_or_an_earlier_end(story):
    assert story.person("effective_from_dt", after=2) == "2024-01-02[2.75,3) 2023-03-03[3,)"
    assert story.person("effective_from_dt", after=3) == "2024-01-01[1.75,3) 2023-03-03[3,)"


@given([person_on(1)], [person_on(2, effective_from_dt="2024-01-01")])
def test_a_stated_start_differs_from_an_equal_stand_in(story):
    assert story.person("effective_from_dt") == "2024-01-01[1,2) 2024-01-01[2,)"


@given(
    [file("biologic_entity_study_subject", 1, LINK)],
    [file("biologic_entity_study_subject", 2, LINK | {"subject_id": "another"})],
    full("A@3 -@4"),
)
def test_one_placeholder_spans_all_links_that_name_an_undescribed_thing(story):
    table, columns = (
        "dimensional.biologic_entity_dimension",
        ("source_code_sk", "effective_from_dt"),
    )
    assert story.history(table, *columns, biologic_entity_id="P1") == (
        "inferred/2024-01-01[1,3) feed/2024-01-03[3,4) inferred/2024-01-04[4,)"
    )


@given(
    [
        file(
            "study_resource",
            1,
            {"study_id": "S1", "resource_id": "R", "relationship_type_cd": "FUNDING"},
        )
    ],
    [file("study", 2, {"study_id": "S1"}), file("trial_resource", 3, {"resource_id": "R"})],
    [file("study_protocol", 4, {"study_id": "S1", "title_txt": "T"})],
)
def test_the_four_way_bridge_is_cut_by_each_of_its_dimensions(story):
    ends = ("study_dk", "trial_resource_dk", "study_protocol_dk")
    site = {"study_site_sk": ("S1", "(not applicable)")}
    assert story.history("dimensional.study_resource_bridge", *ends, **site) == (
        "S1:1/R:1/S1:S1:1[1,2) S1:2/R:1/S1:S1:1[2,3) S1:2/R:3/S1:S1:1[3,4) S1:2/R:3/S1:S1:4[4,)"
    )


@given(
    [
        file(
            "activity_activity",
            1,
            {"study_id": "S1", "parent_activity_id": "p", "child_activity_id": "c"}
            | {"relationship_type_cd": "COMPOSITION"},
        )
    ],
    [file("activity", 2, {"study_id": "S1", "activity_id": "c"})],
    [file("activity", 3, *({"study_id": "S1", "activity_id": name} for name in "cp"))],
)
def test_one_dimension_cuts_a_bridge_in_both_of_its_roles(story):
    table = "dimensional.activity_activity_bridge"
    assert story.history(table, "parent_activity_dk", "child_activity_dk") == (
        "S1:p:1/S1:c:1[1,2) S1:p:1/S1:c:2[2,3) S1:p:3/S1:c:2[3,)"
    )


@given([file("study_subject_milestone", 1, {"study_id": "S1", "subject_id": "P1", "term_cd": "T"})])
def test_anchors_hold_what_a_row_only_names(story):
    assert [row["study_subject_sk"] for row in story.rows("atomic.study_subject")] == [("S1", "P1")]
    assert [row["study_id"] for row in story.rows("atomic.study")] == ["S1"]
