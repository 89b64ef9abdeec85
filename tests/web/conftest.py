import os
import shutil
import signal

import pytest

from tests.support.page import Served

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def address():
    """Each test leaves a desk behind, and a server without a folder refuses more than `MOST_IN_MEMORY`."""
    server = Served()
    yield server.address
    assert server.end(signal.SIGINT) == 0


@pytest.fixture
def keeper(tmp_path):
    """A server that keeps its desks in a folder."""
    server = Served("--keep", tmp_path / "desks")
    yield server
    server.end(signal.SIGKILL)


@pytest.fixture(scope="module")
def browser():
    names = os.environ.get("UNBUILD_BROWSER"), "chromium", "chromium-browser", "google-chrome"
    path = next(filter(None, map(shutil.which, filter(None, names))), None)
    if path is None:
        pytest.skip("no Chromium on PATH or in UNBUILD_BROWSER, so the page is not tested in a browser")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=90_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def tab(browser, request):
    """Opens a tab, by default on a new desk. None may have a script error, or ask anything of another host."""
    context, faults = browser.new_context(), []
    context.on("weberror", lambda error: faults.append(error.error))
    context.on(
        "request", lambda sent: sent.url.startswith(("http://127.0.0.1:", "file:", "blob:")) or faults.append(sent.url)
    )

    def opened(url=None):
        page = context.new_page()
        page.goto(url or request.getfixturevalue("address") + "?new")
        if page.url.startswith("http"):
            page.wait_for_selector("#desks span")
        return page

    yield opened
    context.close()
    assert not faults
