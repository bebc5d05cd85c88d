import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from panel.browsing import slider
from panel.serving import PATIENCE_S, Cable, served, write_board

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def pytest_runtest_setup(item):
    # From here, not from the fixture, the summary gives the reason one line.
    if "browser" in item.fixturenames and not CHROMIUM:
        raise pytest.skip.Exception("the tests of the panel's page need chromium on PATH")


@pytest.fixture
def document():
    """A test can give its own board file as a parameter of this name."""


@pytest.fixture
def cable(tmp_path, document):
    return Cable(write_board(tmp_path, document))


@pytest.fixture
def address(cable):
    with served(cable) as address:
        yield address


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE_S * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture
def open_page(browser):
    """Whatever else a test shows, no script may fail, and nothing may be blocked or missing."""
    context, complaints = browser.new_context(has_touch=True), []

    def open_(address):
        page = context.new_page()
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("console", lambda message: complaints.append(message.text))
        page.goto(address)
        return page

    yield open_
    context.close()
    assert [text for text in complaints if not text.startswith("WebSocket connection")] == []


@pytest.fixture
def page(open_page, address):
    page = open_page(address)
    expect(slider(page, "lcd")).to_be_enabled()
    return page
