import os
import re
import shutil
import signal
import subprocess
import sys

import pytest

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="session")
def address():
    command = [sys.executable, "-m", "unbuild", "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://\S+", server.stdout.readline())[0]
            server.send_signal(signal.SIGINT)
            assert server.wait(30) == 0
        finally:
            server.kill()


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
def tab(browser, address):
    """Opens a tab. None may have a script error, or ask anything of another host."""
    context, faults = browser.new_context(), []
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("request", lambda sent: sent.url.startswith((address, "file:", "blob:")) or faults.append(sent.url))

    def opened(url=address):
        page = context.new_page()
        page.goto(url)
        return page

    yield opened
    context.close()
    assert not faults
