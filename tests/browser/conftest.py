import os

import pytest

from tests.browser import harness


@pytest.fixture(scope="package")
def browser():
    if harness.CHROMIUM is None:
        reason = "No Chromium on PATH; install it to run the browser tests."
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    with harness.chromium() as running:
        yield running


@pytest.fixture(scope="package")
def server(browser):
    with harness.serve() as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """visit("Data?data=ecg") opens a fresh session. It may fetch nothing from elsewhere."""
    pages, faults = [], []

    def open_path(path="", **options):
        page = harness.open_page(browser, f"{server.url}/{path}", **options)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", note_if_foreign)
        pages.append(page)
        return page

    def note_if_foreign(request):
        if not request.url.startswith((server.url, "data:", "blob:")):
            faults.append(request.url)

    yield open_path
    for page in pages:
        page.context.close()
    assert faults == []
