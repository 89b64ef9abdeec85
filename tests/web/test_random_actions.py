"""After any run of actions, the screen, the server and the downloads agree, and no work is lost."""

import json
import os
import random
import signal
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import unbuild
from tests.support.page import Client, downloaded, settled, solved
from tests.support.small_yard import small_yard
from unbuild.problem.decision_rows import decisions

STEPS = 26
ON_SCREEN = """() => {
    const each = (selector, of) => [...document.querySelectorAll(selector)].map(of);
    return {
        cost: document.querySelector("#cost").textContent,
        proven: document.querySelector("#verdict").textContent.includes("Proven"),
        lots: each("#plan tbody tr", (row) => [...row.querySelectorAll("input")].map((cell) => Number(cell.value))),
        pins: each("#plan input.pinned", (cell) => cell.id).sort(),
        inputs: ["#part-0-0", "#part-1-0"].map((id) => Number(document.querySelector(id).value)),
        kept: each("#kept [data-do=show]", (button) => button.dataset.name),
    };
}"""


class Planner:
    """It knows what each action must do to the screen, and keeps a history of its own."""

    def __init__(self, page, server, seed):
        self.page, self.server, self.rng = page, server, random.Random(seed)
        self.past, self.future, self.named = [], [], {}
        self.now = self.screen()

    def screen(self):
        self.page.wait_for_selector("#cost")
        self.page.evaluate("document.querySelector('#inputs').open = true")
        self.page.wait_for_selector("#part-0-0")
        return settled(self.page).evaluate(ON_SCREEN)

    def stepped(self):
        self.past, self.future, self.now = [*self.past, self.now], [], self.screen()

    def _lot(self):
        d, t = self.rng.randrange(len(self.now["lots"])), self.rng.randrange(len(self.now["lots"][0]))
        return d, t, f"#lot-{d}-{t}"

    def _type(self, cell, text):
        self.page.click(cell)
        self.page.keyboard.press("Control+a")
        self.page.keyboard.type(text)

    def edit(self):
        d, t, cell = self._lot()
        self._type(cell, f"{(lot := (self.now['lots'][d][t] + 1) % 4)}\n")
        self.stepped()
        assert self.now["lots"][d][t] == lot and cell[1:] in self.now["pins"] and not self.page.is_visible("#reason")

    def edit_an_input(self):
        n = self.rng.randrange(2)
        self._type(("#part-0-0", "#part-1-0")[n], f"{(value := int(self.now['inputs'][n]) + 11)}\n")
        self.stepped()
        assert self.now["inputs"][n] == value

    def mistype(self):
        self._type(self.rng.choice([self._lot()[2], "#part-1-0"]), "1,250")
        expect(self.page.locator("#reason")).to_contain_text("could be")
        self.page.keyboard.press("Escape") if self.rng.random() < 0.5 else self.page.reload()
        assert self.screen() == self.now

    def pin(self):
        cell, before = self._lot()[2], set(self.now["pins"])
        self.page.press(cell, "p")
        self.stepped()
        assert set(self.now["pins"]) == before ^ {cell[1:]}

    def solve(self, stops=False):
        self.page.click("#solve")
        if stops:
            self.page.evaluate("document.querySelector('#stop').click()")
        if settled(self.page).inner_text("#errors"):
            assert "pinned" in self.page.inner_text("#errors") and self.screen() == self.now
            return
        old = self.now
        self.stepped()
        for _, d, t in (pin.split("-") for pin in old["pins"]):
            assert self.now["lots"][int(d)][int(t)] == old["lots"][int(d)][int(t)]
        assert self.now["pins"] == old["pins"] and (self.now["proven"] or stops)

    def stop(self):
        self.solve(stops=True)

    def undo(self):
        self.page.keyboard.press("Control+z") if not self.past else self.page.click("#back")
        if self.past:
            self.future, self.now = [self.now, *self.future], self.past.pop()
        assert self.screen() == self.now

    def redo(self):
        assert self.page.is_enabled("#forward") == bool(self.future)
        if self.future:
            self.page.click("#forward")
            self.past, self.now = [*self.past, self.now], self.future.pop(0)
            assert self.screen() == self.now

    def keep(self):
        self.page.fill("#keep-name", name := f"plan {len(self.named)}")
        self.page.click("#keeping button")
        self.stepped()
        self.named[name] = self.now
        assert name in self.now["kept"]

    def show(self):
        shown = " ".join(self.page.locator("#kept th:has(.hint)").all_text_contents())
        if names := [name for name in self.now["kept"] if name in self.named and f"{name}the same" not in shown]:
            self.page.click(f"[data-do=show][data-name='{(name := self.rng.choice(names))}']")
            self.stepped()
            assert self.now | {"kept": None} == self.named[name] | {"kept": None}

    def roll(self):
        old = self.now
        self.page.dblclick("#rolling button")
        if not settled(self.page).inner_text("#errors"):
            self.stepped()
            assert [row[:-1] for row in self.now["lots"]] == [row[1:] for row in old["lots"]]

    def reload(self):
        self.page.reload()
        assert self.screen() == self.now

    def restart(self):
        self.server.restart(self.rng.choice([signal.SIGTERM, signal.SIGKILL]))
        self.reload()


ACTIONS = [
    *["edit", "undo"] * 3,
    *["pin", "solve", "redo", "show", "edit_an_input"] * 2,
    "stop",
    "mistype",
    "keep",
    "roll",
]


@pytest.mark.parametrize("seed", range(int(os.environ.get("UNBUILD_PAGE_SEEDS", "1"))))
def test_the_screen_the_server_and_the_downloads_agree(tab, keeper, tmp_path, seed):
    unbuild.write(small_yard(), tmp_path / "yard.json")
    page = solved(tab(keeper.address), tmp_path / "yard.json")
    planner, server = Planner(page, keeper, seed), Client(keeper.address, urlsplit(page.url).fragment)
    actions = [*ACTIONS, *planner.rng.choices([*ACTIONS, "reload"], k=STEPS - len(ACTIONS)), "reload", "restart"]
    for action in ["keep", *planner.rng.sample(actions, len(actions))]:
        getattr(planner, action)()
        saved, shown = unbuild.read_result(downloaded(page, "json", tmp_path / "plan.json")), planner.now
        rows = decisions(saved)
        pins = [
            (d, t) for d, row in enumerate(rows) for t in saved.pinned.get(row.kind or "plan", {}).get(row.name, ())
        ]
        assert json.loads((tmp_path / "plan.json").read_text()) == server.download(), action
        assert shown["lots"] == [row.amounts for row in rows], action
        assert shown["pins"] == sorted(f"lot-{d}-{t - 1}" for d, t in pins), action
        assert shown["inputs"] == [part.initial_stock for part in saved.problem.parts[:2]], action
        assert shown["cost"] == f"{unbuild.evaluate(saved.problem, saved).expected_cost:,.2f}", action
        if shown["proven"]:
            assert saved.lower_bound <= saved.expected_cost, action
    book = unbuild.read_result(downloaded(page, "xlsx", tmp_path / "plan.xlsx"))
    assert (book.plan, book.problem) == (saved.plan, saved.problem)
