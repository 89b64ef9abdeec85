"""Steps on the page that many tests take."""

import http.client
import json
import re
import subprocess
import sys
import time
from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.support.cases import CASES


class Served:
    """`unbuild serve`, which comes back at the same address."""

    def __init__(self, *options):
        self.options = list(map(str, options))
        self.start(0)

    def start(self, port):
        command = [sys.executable, "-m", "unbuild", "serve", "--port", str(port), *self.options]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.address = re.search(r"http://\S+", self.process.stdout.readline())[0]

    def end(self, signal):
        with self.process:
            self.process.send_signal(signal)
            try:
                return self.process.wait(60)
            finally:
                self.process.kill()

    def restart(self, signal):
        self.end(signal)
        self.start(urlsplit(self.address).port)


def send(address, path, body=b"", method="POST", **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=120)
    connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers)
    with connection.getresponse() as answer:
        data = answer.read()
    connection.close()
    return answer.status, json.loads(data) if "json" in answer.headers["content-type"] else data


class Client:
    """Works on a desk as a tab does, without a browser."""

    def __init__(self, address, key=None):
        self.address, self.revision = address, None
        self.path = "/_/desks/" + (key or send(address, "/_/desks", {"new": True})[1]["id"])

    def ask(self, what="look", **data):
        status, answer = send(self.address, self.path, {"do": what, "revision": self.revision} | data)
        self.revision = answer.get("revision", self.revision)
        return status, answer

    def do(self, what="look", **data):
        status, answer = self.ask(what, **data)
        assert status == 200, answer
        return answer

    def open(self, name, content, query=""):
        status, answer = send(self.address, f"{self.path}/files?name={name}{query}", content)
        return self.do() if status == 200 else answer

    def finished(self):
        while (answer := self.do())["running"]:
            time.sleep(0.05)
        return answer

    def download(self, kind="json"):
        self.do()
        status, content = send(self.address, f"{self.path}/download/{kind}", {"revision": self.revision})
        assert status == 200, content
        return json.loads(content) if kind.endswith("json") else content


def settled(page):
    page.wait_for_selector("body:not([aria-busy=true]):has(#stop:disabled)", state="attached", timeout=90_000)
    return page


def solved(page, path=None):
    if path is None:
        page.click("[data-example=paper]")
    else:
        page.set_input_files("#file", path)
        expect(page.locator("#solve")).to_be_visible()
    return solved_again(page)


def solved_again(page):
    settled(page).click("#solve")
    expect(settled(page).locator("#verdict")).to_contain_text("Proven")
    return page


def solving(page):
    """A long solve is under way, and has a plan."""
    page.set_input_files("#file", CASES / "line-10x100x26.json")
    page.click("#solve")
    expect(page.locator("#progress")).to_contain_text("best cost")
    return page


def downloaded(page, kind, path):
    with page.expect_download() as waiting:
        page.click(f"[data-download='{kind}']")
    waiting.value.save_as(path)
    return path


def shows_cost(page, result):
    expect(page.locator("#cost")).to_have_text(f"{result.expected_cost:,.2f}")


def paste(page, cell, text):
    script = """(cell, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text/plain", text);
        cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
    }"""
    page.focus(cell)
    page.locator(cell).evaluate(script, text)
