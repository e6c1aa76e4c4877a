"""The report, in a real browser."""

import shutil
from datetime import datetime

import pytest
from playwright.sync_api import sync_playwright
from reporting_story import FORMULA, LINK, SCRIPT

from trialhouse.report.figures import delivery_marks

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("needs chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def show(browser, told, tmp_path):
    """Open a report. It must raise no error or dialog, and ask for nothing but itself."""
    page, incidents = browser.new_page(), []
    file = tmp_path / "report.html"
    page.on("pageerror", incidents.append)
    page.on("dialog", lambda dialog: (incidents.append(dialog.message), dialog.dismiss()))
    page.on("console", lambda line: line.type == "error" and incidents.append(line.text))
    page.on("request", lambda request: request.url == file.as_uri() or incidents.append(request))

    def opened(*args, width=1280):
        told.cli("report", *args, "--output", file, check=True)
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(file.as_uri())
        page.wait_for_function(
            "() => [...document.querySelectorAll('.chart')].every(c => c.querySelector('.point,"
            " .js-line, .sankey-node'))"
        )
        return page

    yield opened
    page.close()
    assert incidents == []


@pytest.mark.parametrize("width", [1280, 360])
def test_the_page_draws_a_studys_figures_within_the_screen(show, width):
    page = show("S", "--tenant", "trial", width=width)
    assert page.locator(".figures dd").all_inner_texts() == ["7", "2", "4", "1", "1", "2"]
    assert page.eval_on_selector(
        ".chart.enrolment", "chart => chart.data.map(line => [line.name, line.y.at(-1)])"
    ) == [["Screened", 7], ["Enrolled", 4], ["Completed", 1], ["Discontinued", 2]]
    assert {"B 2", "SECRET 2", "Failed screening 2", "In screening 1"} <= set(
        page.locator(".flow .node-label").all_text_contents()
    )
    assert page.locator(".timeline .ytick").all_text_contents() == ["POOLDEF", "DS", "DM"]
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_study_with_no_subjects_shows_its_design_and_findings(show):
    text = " ".join(show("--tenant", "plan").locator("main").text_content().split())
    assert "No subjects have been loaded" in text
    assert "screen 14 days before dose" in text
    assert "An activity is a part of itself" in text


@pytest.mark.parametrize("width", [1280, 360])
def test_a_studys_page_sets_the_registrys_word_beside_the_datas(show, width):
    page = show("NCT00000002", "ONC-7", "--tenant", "names", width=width)
    assert page.locator("article h2").all_inner_texts() == ["M-1", "Open findings"]
    rows = [
        [" ".join(cell.split()) for cell in row.locator("th, td").all_inner_texts()]
        for row in page.locator(".accounts tr").all()
    ]
    said = {topic: (data, registry) for topic, _, data, _, registry in rows}
    assert said == {
        "": ("The data ONC-7", "The registry NCT00000001"),
        "Enrolment": ("1 enrolled", "40 planned"),
        "Arms differs": ("1: A", "2: Drug; Placebo"),
        "Sites": ("1", "1"),
        "Sponsor differs": ("Sponsor Ltd", "Sponsor Ltd"),
        "Status": ("1 ongoing", "Recruiting"),
    }
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_markup_in_the_data_stays_text(show):
    page = show("--tenant", "hostile")
    assert page.locator("h2").first.inner_text() == LINK
    assert {SCRIPT, FORMULA} <= {text.strip() for text in page.locator("td").all_inner_texts()}
    assert "href='x'" in page.locator(".flow").text_content()
    assert page.locator("main a").count() == 0


def test_a_delivery_is_late_only_if_an_earlier_load_brought_a_newer_one():
    def delivery(as_of, loaded, status="in force"):
        times = {"as_of_ts": datetime(2024, as_of, 1), "loaded_ts": datetime(2025, loaded, 1)}
        return {"source_cd": "sdtm", "dataset_nm": "dm", "status_cd": status, **times}

    deliveries = [delivery(9, 1, "withdrawn"), delivery(3, 2), delivery(1, 2), delivery(2, 3)]
    assert delivery_marks(deliveries) == ["withdrawn", "in order", "in order", "arrived late"]
