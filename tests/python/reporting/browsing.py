"""Open the report's pages in a real browser, and read them."""

import shutil
from functools import cache

import pytest
from playwright.sync_api import sync_playwright
from typer.testing import CliRunner

from trialhouse.cli.app import app
from trialhouse.operations.access import grant, revoke
from warehouse import OWNER

WIDTHS = [390, 1280]
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def tab():
    """A page of the browser, and what has gone wrong in it."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("needs chromium on PATH")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=_QUIET).new_page()
        page.set_default_timeout(120_000)
        incidents = []
        page.on("pageerror", incidents.append)
        page.on("dialog", lambda dialog: (incidents.append(dialog.message), dialog.dismiss()))
        page.on("console", lambda line: line.type == "error" and incidents.append(line.text))
        page.on("request", lambda sent: sent.url.endswith("/report.html") or incidents.append(sent))
        yield page, incidents


@pytest.fixture(scope="session")
def write_page(told, tmp_path_factory):
    """Run `trialhouse report` in this process, as the owner or another role. Once will do."""

    @cache
    def written(*args, role=OWNER):
        file = tmp_path_factory.mktemp("page") / "report.html"
        env = told.env | {"TRIALHOUSE_DATABASE_URL": told.url.replace(OWNER, role)}
        command = ["report", *args, "--output", str(file)]
        result = CliRunner().invoke(app, command, env=env, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return file

    return written


@pytest.fixture
def show(tab, write_page):
    """Open a page. It must fit the screen, raise no error or dialog, and ask only for itself."""
    page, incidents = tab
    incidents.clear()

    def opened(*args, width=WIDTHS[-1], role=OWNER):
        address = write_page(*args, role=role).as_uri()
        page.set_viewport_size({"width": width, "height": 800})
        if page.url != address:
            page.goto(address)
        page.wait_for_function(
            "() => [...document.querySelectorAll('.chart')].every(c => c.querySelector('.point,"
            " .js-line, .sankey-node') && c.querySelector('svg').clientWidth <= c.clientWidth + 1)"
        )
        page.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        return page

    yield opened
    assert incidents == []


@pytest.fixture
def blinded(told):
    """A role that reads the tenant `weekly`, and no arm."""
    role = "reader_of_pages"
    told.query(f"create role {role} login")
    grant(told.database, role, ["weekly"], unblinded=False)
    yield role
    revoke(told.database, role)
    told.query(f"drop role {role}")


def texts_of(page, selector):
    """Whether or not they are folded away."""
    return [" ".join(text.split()) for text in page.locator(selector).all_text_contents()]


def rows_of(page, selector):
    rows = page.eval_on_selector_all(
        f"{selector} tr", "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )
    return [" | ".join(" ".join(cell.split()) for cell in row) for row in rows]
