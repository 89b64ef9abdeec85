// The plan and its pins live here, in the tab. HTML comes only from the server's views, which escape every name.
"use strict";

const POLL_MS = 200;
const CHARTS_AFTER_MS = 400;
const $ = (id) => document.getElementById(id);
const cells = () => [...$("plan").querySelectorAll("input")];
const keyOf = (cell) => cell.id.slice("lot-".length);
const placeOf = (cell) => keyOf(cell).split("-").map(Number);
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

// opened: the server's answer for the problem. solve, solved: the last solve's id and lots.
let state = null;
let running = null;
let file = null;
// An answer that comes after a later request's is dropped.
let opening = 0;
let version = 0;

class Refusal extends Error {
  constructor(lines) {
    super(lines[0]);
    this.lines = lines;
  }
}

async function request(path, body, method = "POST") {
  const sent = body instanceof Blob || body === undefined ? body : JSON.stringify(body);
  const response = await fetch(`/_/${path}`, { method, body: sent }).catch(() => {
    throw new Refusal(["The server does not answer. Is unbuild serve still running?"]);
  });
  if (response.ok) return response;
  const answer = await response.json().catch(() => ({ errors: [`The server failed (${response.status}).`] }));
  throw new Refusal(answer.errors);
}

const ask = async (...args) => (await request(...args)).json();
const about = (what) => `problems/${state.opened.id}/${what}`;

function showErrors(lines) {
  const list = document.createElement("ul");
  list.className = "notice broken";
  for (const line of lines) list.appendChild(document.createElement("li")).textContent = line;
  $("errors").replaceChildren(...(lines.length ? [list] : []));
  if (lines.length) list.scrollIntoView({ block: "nearest" });
}

const guarded = (action) => async (event) => {
  if (event?.type === "submit") event.preventDefault();
  showErrors([]);
  try {
    await action(event);
  } catch (error) {
    showErrors(error.lines ?? [String(error)]);
  }
};

function fill(html) {
  for (const [id, piece] of Object.entries(html)) $(id).innerHTML = piece;
}

function remember() {
  try {
    sessionStorage.setItem("unbuild", JSON.stringify(state));
  } catch {
    // Without storage, a reload starts afresh.
  }
}

function showControls() {
  const pins = new Set(state.pins);
  const lots = `${pins.size} pinned lot${pins.size === 1 ? "" : "s"}`;
  $("solve").textContent = pins.size ? `Solve the rest around ${lots}` : state.lots ? "Solve again" : "Solve";
  $("solve").disabled = running !== null;
  $("stop").disabled = !running?.id;
  $("unpin").disabled = running !== null || !pins.size;
  $("undo").disabled = running !== null || (String(state.lots) === String(state.solved) && !invalidCell());
  for (const cell of cells()) {
    const pinned = pins.has(keyOf(cell));
    cell.classList.toggle("pinned", pinned);
    cell.title = pinned ? "Pinned" : "";
    cell.readOnly = running !== null;
  }
  remember();
}

function showProblem() {
  $("welcome").hidden = true;
  $("problem").hidden = false;
  $("result").hidden = true;
  $("name").textContent = state.opened.name;
  document.title = `${state.opened.name} – unbuild`;
  fill({ plan: "", outlook: "", "lead-times": "", progress: "", ...state.opened.html });
  showControls();
}

async function showPlan(whole) {
  const mine = ++version;
  const sent = { lots: state.lots, solve: state.solve };
  $("outlook").classList.add("stale");
  showControls();
  const view = await ask(about(whole ? "view?whole" : "view"), sent);
  if (mine !== version) return;
  fill(view.html);
  $("plan").querySelectorAll("tfoot").forEach((rows, n) => (rows.innerHTML = view.below[n]));
  const broken = new Set(view.broken);
  for (const cell of cells()) cell.classList.toggle("broken", broken.has(keyOf(cell)));
  $("headline").classList.toggle("stale", invalidCell() !== null);
  $("result").hidden = false;
  showControls();
  showCharts(mine, sent, whole ? 0 : CHARTS_AFTER_MS);
}

async function showCharts(mine, sent, delay) {
  await pause(delay);
  if (mine !== version) return;
  const charts = await ask(about($("lead-times").firstChild ? "charts" : "charts?whole"), sent).catch(() => null);
  if (mine !== version || !charts) return;
  fill(charts.html);
  $("outlook").classList.remove("stale");
}

async function open(path, body) {
  const mine = ++opening;
  document.body.style.cursor = "progress";
  const opened = await ask(path, body).finally(() => (document.body.style.cursor = ""));
  if (mine !== opening) return;
  stop();
  running = null;
  version++;
  state = { opened, lots: null, pins: [], solve: null, solved: null, solvedPins: [] };
  showProblem();
  $("solve").focus();
}

async function upload(chosen) {
  if (!chosen) return;
  file = chosen;
  const most = Number($("file").dataset.most);
  if (file.size > most) throw new Refusal([`${file.name}: the page takes up to ${most / 1e6} MB. Use unbuild solve.`]);
  $("reading").hidden = /\.json$/i.test(file.name);
  const query = new URLSearchParams([["name", file.name], ...new FormData($("options"))]);
  const bytes = await file.arrayBuffer().catch(() => {
    throw new Refusal([`${file.name} has changed or cannot be read. Please open it again.`]);
  });
  await open(`problems?${query}`, new Blob([bytes]));
}

const invalidCell = () => $("plan").querySelector("[aria-invalid=true]");

function refuseInvalid() {
  const cell = invalidCell();
  if (!cell) return;
  cell.focus();
  throw new Refusal([`${cell.getAttribute("aria-label")}: a lot is a whole number, 0 or more.`]);
}

async function solve() {
  refuseInvalid();
  const mine = (running = { id: null });
  const limits = { time_limit: $("seconds").valueAsNumber, gap: $("gap").valueAsNumber / 100 };
  try {
    showControls();
    mine.id = (await ask(about("solves"), { lots: state.lots, pins: state.pins, ...limits })).id;
    showControls();
    $("stop").focus();
    for (let wait = 20; ; wait = Math.min(2 * wait, POLL_MS)) {
      await pause(wait);
      const answer = await ask(`solves/${mine.id}`, undefined, "GET");
      if (running !== mine) return;
      if (answer.lots) {
        const solved = structuredClone(answer.lots);
        Object.assign(state, { lots: answer.lots, solve: mine.id, solved, solvedPins: [...state.pins] });
        break;
      }
      $("progress").textContent = answer.progress;
    }
    await showPlan(true);
  } finally {
    if (running === mine) {
      const refocus = document.activeElement === $("stop");
      running = null;
      $("progress").textContent = "";
      showControls();
      if (refocus) $("solve").focus();
    }
  }
}

function stop() {
  if (running?.id) navigator.sendBeacon(`/_/solves/${running.id}/stop`);
}

function pin(cell, on = !state.pins.includes(keyOf(cell))) {
  // A problem can fix a lot, but not a purchase or a scrap.
  if (running || cell.closest(".purchases, .scrapped")) return;
  state.pins = state.pins.filter((key) => key !== keyOf(cell)).concat(on ? [keyOf(cell)] : []);
  showControls();
}

async function edit({ target: cell }) {
  const text = cell.value.trim();
  const valid = /^\d{0,12}$/.test(text);
  cell.setAttribute("aria-invalid", String(!valid));
  if (!valid) {
    version++;
    $("headline").classList.add("stale");
    $("verdict").textContent = "A lot is a whole number, 0 or more. These figures are from before this edit.";
    showControls();
    return;
  }
  const [p, t] = placeOf(cell);
  state.lots[p][t] = Number(text);
  pin(cell, true);
  await showPlan(false);
}

// Parts with nothing to buy or scrap may have no row.
function nextCell(p, t, [down, right]) {
  for (let row = p + down; row >= 0 && row < state.lots.length; row += down) {
    const cell = $(`lot-${row}-${t + right}`);
    if (cell || !down) return cell;
  }
  return null;
}

function onKey(event) {
  const cell = event.target;
  if (!(cell instanceof HTMLInputElement) || event.ctrlKey || event.metaKey || event.altKey || event.shiftKey) return;
  const [p, t] = placeOf(cell);
  const steps = { ArrowUp: [-1, 0], ArrowDown: [1, 0], Enter: [1, 0] };
  if (cell.selectionStart === 0) steps.ArrowLeft = [0, -1];
  if (cell.selectionEnd === cell.value.length) steps.ArrowRight = [0, 1];
  const step = steps[event.key];
  if (event.key.toLowerCase() === "p") pin(cell);
  else if (step) nextCell(p, t, step)?.focus();
  else return;
  event.preventDefault();
}

async function download(kind) {
  refuseInvalid();
  const response = await request(about(`download/${kind}`), { lots: state.lots, solve: state.solve });
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = `${state.opened.name.replace(/\.[^.]*$/, "")}-${kind === "html" ? "report" : "plan"}.${kind}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

$("choose").onclick = () => $("file").click();
$("file").onchange = guarded(() => {
  const [chosen] = $("file").files;
  $("file").value = "";
  return upload(chosen);
});
$("options").onsubmit = guarded(() => upload(file));
for (const button of document.querySelectorAll("[data-example]")) {
  button.onclick = guarded(() => {
    $("reading").hidden = true;
    return open(`examples/${button.dataset.example}`);
  });
}
for (const button of document.querySelectorAll("[data-download]")) {
  button.onclick = guarded(() => download(button.dataset.download));
}
$("settings").onsubmit = guarded(solve);
$("stop").onclick = stop;
$("unpin").onclick = () => {
  state.pins = [];
  showControls();
};
$("undo").onclick = guarded(() => {
  Object.assign(state, { lots: structuredClone(state.solved), pins: [...state.solvedPins] });
  return showPlan(true);
});
$("plan").oninput = guarded(edit);
$("plan").onkeydown = onKey;
$("plan").ondblclick = ({ target }) => target instanceof HTMLInputElement && pin(target);
$("plan").addEventListener("focusin", ({ target }) => target.select?.());
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
};
document.ondragleave = () => document.body.classList.remove("dropping");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  guarded(() => upload(event.dataTransfer.files[0]))();
};
window.onpagehide = stop;

guarded(async () => {
  state = JSON.parse(sessionStorage.getItem("unbuild"));
  if (!state) return;
  showProblem();
  if (state.lots) await showPlan(true);
})();
