// Work that runs on the server, and the what-ifs that are kept side by side.

import { $, ask, guarded, pause, retrying } from "/server.js";
import { about, begin, change, copyOf, listeners, refuseInvalid, sent, showControls, showDesk, tab } from "/desk.js";

const POLL_MS = 200;
const MOST_KEPT = 12;

const number = (id) => (Number.isNaN($(id).valueAsNumber) ? null : $(id).valueAsNumber);
const settings = () => ({
  time_limit: number("seconds"),
  gap: number("gap") / 100,
  ...(tab.desk.lots && { freeze: number("freeze"), min_saving: number("min-saving") }),
});

export function stop() {
  if (tab.running?.id) navigator.sendBeacon(`/_/solves/${tab.running.id}/stop`);
}

// Ends the job that is under way, and waits for the plan that it has so far.
export async function finish() {
  while (tab.running) {
    stop();
    await pause(POLL_MS);
  }
}

export async function run(kind, more = {}) {
  refuseInvalid();
  const mine = (tab.running = { id: null });
  showControls();
  try {
    mine.id = (await about(kind, { ...settings(), ...more })).id;
  } finally {
    if (!mine.id && tab.running === mine) tab.running = null;
    showControls();
  }
  if (kind === "solves") $("stop").focus();
  await follow(mine);
}

// Also after a reload, which leaves the job running.
export async function follow(mine) {
  let answer = null;
  try {
    for (let wait = 20; !answer || "progress" in answer; wait = Math.min(2 * wait, POLL_MS)) {
      await pause(wait);
      answer = await ask(`solves/${mine.id}`, undefined, "GET");
      if (tab.running !== mine) return;
      $("progress").textContent = answer.progress ?? "";
    }
    if (answer.lots) {
      const plan = { ...answer, solve: mine.id, pins: tab.desk.pins };
      begin();
      await change({ ...plan, solved: structuredClone(plan) });
    } else {
      showAnswer(answer.answer);
    }
  } catch (error) {
    // A request that a reload cuts off has no status, and the job goes on.
    if (error.status === undefined) await pause(1000);
    throw error;
  } finally {
    if (tab.running === mine) {
      const refocus = document.activeElement === $("stop");
      tab.running = null;
      showControls();
      if (refocus) $("solve").focus();
    }
    if (!tab.running) $("progress").textContent = "";
  }
}

const asked = () => JSON.stringify([tab.desk.lots, tab.desk.edits]);

function showAnswer(html) {
  Object.assign(tab, { answer: html, answered: asked() });
  showControls();
  $("answer").scrollIntoView({ block: "nearest" });
}

const isSame = (a, b) => a.opened.id === b.opened.id && JSON.stringify([a.lots, a.pins, a.edits]) === JSON.stringify([b.lots, b.pins, b.edits]);

// One that the planner has not named is kept only if it is new. If it holds no edits or pins, it makes room for later ones.
export function keep(name, isNamed = false) {
  if (!isNamed && tab.kept.some((one) => isSame(one.desk, tab.desk))) return;
  const spare = tab.kept.findIndex(({ isNamed, desk }) => !isNamed && !desk.pins.length && !Object.keys(desk.edits).length);
  if (tab.kept.length >= MOST_KEPT && spare >= 0) tab.kept.splice(spare, 1);
  tab.kept.push({ name, isNamed, desk: copyOf(tab.desk) });
}

function button(text, action, needs = "") {
  const made = Object.assign(document.createElement("button"), { type: "button", textContent: text });
  made.disabled = tab.running !== null || needs === null;
  made.onclick = guarded(action);
  return made;
}

async function diffFrom({ desk }) {
  refuseInvalid();
  const path = () => `problems/${tab.desk.opened.id}/diff`;
  const body = () => ({ ...sent(tab.desk), old: { id: desk.opened.id, ...sent(desk) } });
  showAnswer((await retrying([desk.opened, tab.desk.opened], () => ask(path(), body()))).answer);
}

function actions(one) {
  const show = () => {
    if (tab.desk.lots || Object.keys(tab.desk.edits).length) keep(`${tab.desk.opened.name}, as it was`);
    return showDesk(copyOf(one.desk));
  };
  const remove = () => {
    tab.kept = tab.kept.filter((other) => other !== one);
    showControls();
  };
  return [button("Show", show), button("Diff", () => diffFrom(one), one.desk.lots && tab.desk.lots), button("Remove", remove)];
}

let shown = { table: "", answer: "" };

function showKept() {
  if (shown.answer !== tab.answer) $("answer").innerHTML = shown.answer = tab.answer;
  $("answer").classList.toggle("stale", tab.answered !== asked());
  const columns = [...tab.kept, { name: "On the desk", desk: tab.desk }];
  const state = JSON.stringify([columns.map(({ name, desk }) => [name, desk.summary]), tab.running, !tab.desk.lots]);
  if (state === shown.table) return;
  shown.table = state;
  const table = document.createElement("table");
  const add = (section, heading, cells, tag = "td") => {
    const row = section.insertRow();
    row.appendChild(document.createElement("th")).textContent = heading;
    for (const cell of cells) row.appendChild(document.createElement(tag)).append(...[cell].flat());
  };
  const figures = columns.map(({ desk }) => new Map(desk.summary ?? []));
  const body = table.createTBody();
  add(table.createTHead(), "", columns.map(({ name }) => name), "th");
  for (const key of new Set(figures.toSorted((a, b) => b.size - a.size).flatMap((map) => [...map.keys()]))) {
    add(body, key, figures.map((map) => map.get(key) ?? "-"));
  }
  add(body, "", [...tab.kept.map(actions), ""]);
  $("kept").replaceChildren(...(tab.kept.length ? [table] : []));
}

listeners.push(showKept);
$("keeping").onsubmit = guarded(() => {
  refuseInvalid();
  keep($("keep-name").value.trim() || `What-if ${tab.kept.length + 1}`, true);
  $("keep-name").value = "";
  showControls();
});
$("compare").onclick = guarded(() => run("compare"));
$("sweeping").onsubmit = guarded(() => run("sweep", { what: $("what").value, factors: $("factors").value, of: $("of").value }));
$("promising").onsubmit = guarded(() => run("promise", { part: $("part").value, quantity: number("quantity"), due: $("due").value }));
$("simulating").onsubmit = guarded(() => run("simulate", { years: number("years") }));
for (const kind of ["explain", "outlook", "worth"]) $(`ask-${kind}`).onclick = guarded(() => run(kind));
$("releasing").onsubmit = guarded(async () => {
  refuseInvalid();
  showAnswer((await about("release", { for: $("for").value, fill: $("fill").value })).answer);
});
