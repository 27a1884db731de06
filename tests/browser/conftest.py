import pytest

from tests.browser.harness import Screen, Watched, chromium, dashboard_server


@pytest.fixture(scope="package")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="package")
def server():
    with dashboard_server() as running:
        yield running
        assert "Traceback" not in running.log


@pytest.fixture
def context(browser):
    """A fresh profile. A script error or a request that leaves the machine fails the test."""
    watched = Watched(browser)
    yield watched.context
    watched.context.close()
    assert watched.faults == []


@pytest.fixture
def visit(context, server):
    def open_page(suffix="", url=None):
        page = context.new_page()
        page.goto((url or server.url) + suffix)
        return Screen(page).settle()

    yield open_page
    for page in context.pages:
        # Leaving a page, unlike closing the profile, tells the server that its kernel can go.
        page.goto("about:blank")
