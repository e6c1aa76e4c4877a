"""The report, in a real browser."""

from datetime import datetime

import pytest
from browsing import WIDTHS, rows_of, texts_of
from page_story import MARKUP
from reporting_story import FORMULA, LINK, SCRIPT

from trialhouse.report import words
from trialhouse.report.figures import delivery_marks


def test_the_page_draws_a_studys_figures(show):
    page = show("S", "--tenant", "trial")
    assert page.locator(".figures dd").all_inner_texts() == ["7", "2", "4", "1", "1", "2"]
    assert page.eval_on_selector(
        ".chart.enrolment", "chart => chart.data.map(line => [line.name, line.y.at(-1)])"
    ) == [["Screened", 7], ["Enrolled", 4], ["Completed", 1], ["Discontinued", 2]]
    assert {"B 2", "SECRET 2", "Failed screening 2", "In screening 1"} <= set(
        page.locator(".flow .node-label").all_text_contents()
    )
    assert page.locator(".timeline .ytick").all_text_contents() == ["POOLDEF", "DS", "DM"]
    assert rows_of(page, "details .counts")[-1] == "Total | 7 | 1 | 2 | 4 | 1 | 1 | 2"


def test_a_section_with_no_data_says_why(show):
    page = show("S", "--tenant", "trial")
    assert "No AE dataset of S was delivered" in texts_of(page, ".safety")[0]
    assert "emergent" not in texts_of(page, ".safety")[0]
    assert "no record of SV" in texts_of(page, ".visits")[0]
    assert (
        rows_of(page, ".sites")[0] == "Site | Screened | Failed screening | Enrolled | Discontinued"
    )
    assert "No DV: protocol deviations are unknown." in texts_of(page, ".sites li")


@pytest.mark.parametrize("width", WIDTHS)
def test_the_weekly_answers_are_all_in_view(show, width):
    page = show("P", "--tenant", "weekly", width=width)
    assert rows_of(page, ".safety")[:5] == [
        " | B | SECRET | Total",
        "Dosed | 1 | 1 | 2",
        "With an emergent event | 1 (100.0%) | 1 (100.0%) | 2 (100.0%)",
        "With a serious one | 1 (100.0%) | 0 | 1 (50.0%)",
        "Died | 0 | 0 | 0",
    ]
    assert rows_of(page, ".visits") == [
        "Visit | Done | Early | Late | Missed | Overdue | Unplanned",
        "First | 2 | 0 | 0 | 0 | 0 | 0",
        "Second | 1 | 0 | 0 | 1 | 0 | 0",
        "Third | 0 | 0 | 1 | 0 | 1 | 0",
        "Total | 3 | 0 | 1 | 1 | 1 | 0",
    ]
    assert texts_of(page, ".owed li") == [
        "overdue two Third planned for 2023-09-29 · site 2",
        "missed one Second planned for 2023-06-15 · site 1",
    ]
    assert rows_of(page, ".sites")[-1].startswith("Total | 3 | 1 | 2 |")
    assert rows_of(page, ".datasets")[1:] == [
        "Adverse events (AE) | 1 | 1 | 1",
        "Laboratory values (LB) | 1 | 0 | 1",
        "Total | 2 | 1 | 2",
    ]
    assert texts_of(page, ".safety-news li > :is(b, .tag)") == [
        *("new", MARKUP, "serious", "worse", "Rash", "gone", "Slip")
    ]
    assert page.locator(".sponsors tr:has-text('Funding') .tag:text-is('presumed')").is_visible()
    assert page.locator(".hint:visible").count() == 0


def test_a_table_that_is_too_wide_says_that_it_scrolls(show):
    page = show("P", "--tenant", "weekly", width=390)
    wider = page.add_style_tag(content=".visits table { width: 600px }")
    page.locator(".visits .hint").wait_for()
    assert page.locator(".hint:visible").count() == 1
    wider.evaluate("style => style.remove()")


def test_the_page_goes_back_in_source_time(show):
    page = show("P", "--tenant", "weekly", "--as-of", "2024-01-15")
    assert "as the sources stood on 2024-01-15" in texts_of(page, "header")[0]
    assert "With a serious one | 0 | 0 | 0" in rows_of(page, ".safety")
    assert "Slip | 0 | 1 (100.0%) | 1 (50.0%)" in rows_of(page, ".safety")
    assert "nothing to compare" in texts_of(page, ".news")[0]


def test_the_page_stops_at_a_cut_date_and_takes_a_window(show):
    page = show("P", "--tenant", "weekly", "--cut-date", "2023-07-31", "--window", "10")
    assert texts_of(page, ".figures dd") == ["1", "0", "1", "1", "0", "0"]
    assert rows_of(page, ".safety")[:2] == [" | SECRET | Total", "Dosed | 1 | 1"]
    assert rows_of(page, ".visits")[-1] == "Total | 2 | 0 | 0 | 1 | 0 | 0"


def test_a_blinded_role_gets_the_arms_pooled(show, blinded):
    page = show("--tenant", "weekly", role=blinded)
    assert rows_of(page, "#study-1 .safety")[:2] == [" | Total", "Dosed | 2"]
    assert "blinded" in texts_of(page, "header")[0]
    assert "SECRET" not in page.locator("main").inner_html()


@pytest.mark.parametrize("width", WIDTHS)
def test_the_list_of_studies_has_titles_and_a_way_back(show, width):
    page = show("--tenant", "weekly", width=width)
    assert rows_of(page, "#studies")[1:] == [
        "P | The first | Clinical study |  | 2 | 2024-02-01 | 1",
        "Q | The second | Clinical study |  | 1 | 2024-01-01 | 4",
    ]
    page.click("#studies a:text-is('Q')")
    assert page.evaluate("scrollY") > 800
    assert texts_of(page, "#study-2 .path small") == ["Treatment · 26 weeks"]
    page.click("#study-2 a:has-text('All studies')")
    assert page.evaluate("scrollY") == 0


def test_a_named_study_gets_each_finding_that_concerns_it_and_no_other_studys_name(show):
    page = show("Q", "--tenant", "weekly", width=390)
    assert sorted(row for row in rows_of(page, "#findings") if row[0] != "S") == [
        "Q | FRIDGE Grants or suppliers |  | 2024-01-01/study_resource.csv",
        "Q | Q / VAN / LOAN | kind of relationship LOAN | 2024-01-01/study_resource.csv, row 4",
        "Q | VAN Grants or suppliers |  | 2024-01-01/study_resource.csv",
        "Q | uno Demographic records | birth date never | 2024-01-01/biologic_entity.csv, row 2",
    ]
    heights = [row.bounding_box()["height"] for row in page.locator("#findings tr:visible").all()]
    assert max(heights) < 120


def test_withdrawn_and_replaced_deliveries_are_shown_and_not_counted(show):
    page = show("--tenant", "regrets")
    assert texts_of(page, ".figures dd")[0] == "3"
    assert page.eval_on_selector(
        ".chart.timeline", "chart => chart.data.map(marks => [marks.name, marks.x])"
    ) == [["Replaced", ["2024-01-01"]], ["Withdrawn", ["2024-02-01"]], ["In order", ["2024-01-01"]]]
    assert [text.split(" as of")[0] for text in texts_of(page, ".set-aside li")] == [
        "withdrawn 2024-02-01/dm.csv",
        "replaced 2024-01-01/dm.csv",
    ]
    assert "nothing to compare" in texts_of(page, ".news")[0]


@pytest.mark.parametrize("width", WIDTHS)
def test_a_registry_record_says_what_it_is_and_counts_the_sites_that_went(show, width):
    page = show("--tenant", "registry", width=width)
    assert {"Registry record", "Phase 1/2", "Active, not recruiting", "9 sites"} <= set(
        texts_of(page, ".tags .tag")
    )
    assert "record at ClinicalTrials.gov" in texts_of(page, ".no-subjects")[0]
    assert sorted(rows_of(page, ".listed-sites")[1:]) == sorted(
        f"Clinic {number} | Lyon, France | " for number in range(5, 14)
    )
    assert rows_of(page, ".turnover")[1] == "2024-02-01 | 2 sites | 1 study description | 5 sites"
    assert {"2 sites added", "5 sites removed"} <= set(texts_of(page, ".news h4"))
    assert "status Recruiting → Active, not recruiting" in texts_of(page, ".news .edit")


def test_an_animal_study_has_no_screening(show):
    page = show("--tenant", "animals")
    assert texts_of(page, ".tags .tag")[:2] == ["Animal study", "Rat"]
    assert "screen" not in page.inner_text("main").lower()
    assert texts_of(page, ".figures > div")[:3] == ["Animals2", "Not started1", "Enrolled1"]


def test_a_study_with_no_subjects_shows_its_design_and_findings(show):
    text = " ".join(show("--tenant", "plan").locator("main").text_content().split())
    assert "list none of the study's subjects" in text
    assert "screen 14 days before dose" in text
    assert "An activity is a part of itself" in text


@pytest.mark.parametrize("width", WIDTHS)
def test_a_studys_page_sets_the_registrys_word_beside_the_datas(show, width):
    page = show("NCT00000002", "ONC-7", "--tenant", "names", width=width)
    assert page.locator("article h2").all_inner_texts() == ["M-1", "Open findings"]
    rows = [row.split(" | ") for row in rows_of(page, ".accounts")]
    said = {topic: (data, registry) for topic, _, data, _, registry in rows}
    assert said == {
        "": ("The data ONC-7", "The registry NCT00000001"),
        "Enrolment": ("1 enrolled", "40 planned"),
        "Arms differs": ("1: A", "2: Drug; Placebo"),
        "Sites": ("1", "1"),
        "Sponsor differs": ("Sponsor Ltd", "Sponsor Ltd"),
        "Status": ("1 ongoing", "Recruiting"),
    }


def test_markup_in_the_data_stays_text(show):
    page = show("--tenant", "hostile")
    assert page.locator("h2").first.inner_text() == LINK
    assert {SCRIPT, FORMULA} <= set(texts_of(page, "td"))
    assert "href='x'" in page.locator(".flow").text_content()
    assert page.locator("main a:not([href^='#'])").count() == 0


@pytest.mark.parametrize(
    ("spell", "code", "told"),
    [
        (words.duration, "P1Y2M", "1 year 2 months"),
        (words.duration, "-PT1.5H30M", "-1.5 hours 30 minutes"),
        (words.duration, "P0Y0M10D", "10 days"),
        (words.duration, "P0D", "0 days"),
        (words.duration, "PT", "PT"),
        (words.duration, "a while", "a while"),
        (words.phase, "EARLY_PHASE1", "Early phase 1"),
        (words.phase, "PHASE II/III TRIAL", "Phase II/III"),
        (words.phase, "Phase IIb Trial", "Phase IIb"),
        (words.phase, "PHASE IV TRIAL", "Phase IV"),
        (words.phase, "PILOT", "Pilot"),
        (words.code, "ACTIVE_COMPARATOR", "Active comparator"),
        (words.code, "pH low", "pH low"),
    ],
)
def test_a_code_is_spelled_out(spell, code, told):
    assert spell(code) == told


def test_a_delivery_is_late_only_if_an_earlier_load_brought_a_newer_one():
    def delivery(as_of, loaded, status="in force"):
        times = {"as_of_ts": datetime(2024, as_of, 1), "loaded_ts": datetime(2025, loaded, 1)}
        return {"source_cd": "sdtm", "dataset_nm": "dm", "status_cd": status, **times}

    deliveries = [delivery(9, 1, "withdrawn"), delivery(3, 2), delivery(1, 2), delivery(2, 3)]
    assert delivery_marks(deliveries) == ["withdrawn", "in order", "in order", "arrived late"]
