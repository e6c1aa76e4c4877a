"""A subject's story: the view, and its page in a real browser."""

from datetime import date

import pytest
from browsing import WIDTHS, rows_of, texts_of
from page_story import MARKUP

from trialhouse.errors import TrialhouseError
from trialhouse.report.timeline import Axis

HERS = "where tenant_cd = 'weekly' and person_id = 'one'"


def test_the_story_has_a_persons_records_in_all_studies_with_what_changed(lines):
    columns = "start_dtc, study_id, kind_cd, label_txt, result_txt, range_cd, change_cd"
    assert lines(f"select {columns} from reporting.subject_story {HERS}") == [
        "2023-06 P ADVERSE_EVENT Cough - - CHANGED",
        "2023-06-01 P DOSE SECRETMAB 10 - -",
        "2023-06-01 P LABORATORY ALT 20 NORMAL -",
        "2023-06-01 P VISIT First - - -",
        "2023-06-05 P ADVERSE_EVENT Rash - - CHANGED",
        "2023-06-10 P ADVERSE_EVENT Slip - - REMOVED",
        "2023-07-09 P LABORATORY ALT 28 NORMAL CHANGED",
        "2023-07-09 P VISIT Third - - -",
        "2023-07-20 P LABORATORY ALT 60 HIGH ADDED",
        "2023-11-01 Q LABORATORY ALT 5 LOW -",
    ]


def test_the_story_keeps_both_clocks(lines):
    story = f"reporting.subject_story('2024-01-15', '2023-06-10') {HERS} and kind_cd <> 'VISIT'"
    assert lines(
        f"select label_txt, end_dtc, severity_cd, change_cd, compared_ts from {story}"
    ) == [
        "ALT - - - -",
        "Cough - MILD - -",
        "Rash - MILD - -",
        "SECRETMAB - - - -",
        "Slip - MILD - -",
    ]


def test_the_story_marks_what_compare_lists(lines):
    where = "where tenant_cd in ('records', 'quiet', 'weekly') and dataset_nm in ('AE', 'EX', 'LB')"
    where += " and study_id <> 'Q'"  # A first transfer marks nothing.
    record = "tenant_cd, subject_id, study_observation_sk, change_cd"
    listed = lines(
        f"select {record}, column_nm, old_value_txt, new_value_txt"
        f" from reporting.dataset_change {where}"
    )
    assert len(listed) > 20
    assert listed == lines(
        f"select {record}, key, value ->> 0, value ->> 1 from reporting.subject_story"
        f" left join jsonb_each(change_json) on true {where} and change_cd is not null"
    )


@pytest.mark.parametrize("width", WIDTHS)
def test_the_page_tells_it_on_one_timeline(show, width):
    page = show("--subject", "uno", "--tenant", "weekly", width=width)
    assert [row.split(" | ")[:4] for row in rows_of(page, ".took-part")[1:]] == [
        ["P", "one", "1", "SECRET"],
        ["Q", "uno", "1", "OPEN"],
    ]
    assert texts_of(page, ".lane:not(.scale) .label") == [
        *("P one", "Q uno", "Visits", "SECRETMAB 10 mg", "Cough", "Rash", "Slip"),
        "ALT U/L · normal 7 to 45",
    ]
    band = page.locator(".laboratory .band").first.bounding_box()
    dots = [dot.bounding_box() for dot in page.locator(".laboratory .dot").all()]
    heights = [(band["y"] + band["height"] - dot["y"] - dot["height"] / 2) for dot in dots]
    assert [round(7 + 38 * height / band["height"]) for height in heights] == [20, 28, 60, 5]
    first_dose = page.locator(".dose .dot").bounding_box()["x"]
    days = [153 * (dot["x"] - first_dose) / (dots[-1]["x"] - first_dose) for dot in dots]
    assert list(map(round, days)) == [0, 38, 49, 153]
    assert texts_of(page, "#news li") == [
        "2023-06-10 Adverse event Slip mild · no end known removed",
        "2023-06-05 Adverse event Rash severe · until 2023-07-01 changed AESEV MILD → SEVERE",
        "2023-07-09 Laboratory ALT 28 U/L · normal 7 to 45 changed LBSTRESN 280 → 28",
        "2023-07-20 Laboratory ALT 60 U/L · normal 7 to 45 high new",
    ]
    assert page.locator(".lane .ring").count() == 4
    assert "New in AE: AEREL" in texts_of(page, "#news")[0]
    assert {"Visit Second missed", "Visit Third 10 days late"} <= set(texts_of(page, "#days li"))
    assert "Q has sent no dataset of doses or visits or adverse events." in texts_of(
        page, ".gaps li"
    )


def test_a_blinded_role_sees_no_dose_and_is_told_so(show, blinded):
    page = show("--subject", "one", "--tenant", "weekly", role=blinded)
    assert "Doses are hidden from this role" in texts_of(page, ".gaps li")[0]
    assert page.locator(".lane.laboratory .dot").count() == 4
    assert "SECRET" not in page.content()


def test_a_named_study_keeps_the_others_out(show):
    page = show("Q", "--subject", "uno", "--tenant", "weekly")
    assert texts_of(page, ".lane.study .label") == ["Q uno"]
    assert page.locator(".other-ids").count() == 0


def test_markup_in_a_story_stays_text(show):
    page = show("--subject", "two", "--tenant", "weekly")
    assert texts_of(page, ".lane.adverse_event .label") == [MARKUP]


def test_single_doses_do_not_go_on(show):
    page = show("--subject", "r1", "--tenant", "animals")
    assert [page.locator(f".dose {mark}").count() for mark in (".dot", ".span")] == [2, 0]


def test_a_subject_with_no_date_has_no_timeline(show):
    page = show("--subject", "edited", "--tenant", "records", "--cut-date", "2020-01-01")
    assert "Nothing has a date by then" in texts_of(page, "#timeline")[0]


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["--subject", "onne"], "no subject 'onne'. Did you mean: one"),
        (["--subject", "one", "--as-of", "2023-01-01"], "no subject 'one' by then"),
        (["--subject", "two", "Q"], "no subject 'two' in Q"),
    ],
)
def test_an_unknown_subject_is_refused(write_page, args, message):
    with pytest.raises(TrialhouseError, match=message):
        write_page(*args, "--tenant", "weekly")


@pytest.mark.parametrize(
    ("first", "last", "ticks"),
    [
        ("2024-01-01", "2024-01-01", ["1 Jan"]),
        ("2024-01-20", "2024-04-10", ["Feb 2024", "Mar 2024", "Apr 2024"]),
        ("2019-05-01", "2023-02-01", ["2020", "2021", "2022", "2023"]),
        ("1000-01-01", "9999-12-31", ["1800", "3600", "5400", "7200", "9000"]),
    ],
)
def test_the_axis_has_a_few_round_ticks(first, last, ticks):
    axis = Axis(date.fromisoformat(first), date.fromisoformat(last))
    assert [text for _, text in axis.ticks()] == ticks
