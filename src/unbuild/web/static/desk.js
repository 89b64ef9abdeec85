// Shows a desk. All its state is on the server: this tab asks for one action at a time, and draws the answer.

import { $, all, ask, fill, pause, showErrors } from "/server.js";

const CHARTS_AFTER_MS = 400;
const [BUSY_POLL_MS, IDLE_POLL_MS] = [150, 1500];
const CHARTS = ["outlook", "flows", "part-grids", "open-orders"];

// What the server last sent. Each of its parts has a token, so that it is not sent again.
export const screen = { parts: {}, flags: [], revision: null, running: null };
// Each is called after every answer, with the parts that are new.
export const listeners = [];
export const path = (rest = "") => `desks/${location.hash.slice(1)}${rest}`;
export const has = (flag) => screen.flags.includes(flag);

let queue = Promise.resolve();
let waiting = 0;
// The edited problem whose forecast and lead times are drawn.
let charted = null;
// Whether the screen has all that was asked of this tab.
export const isSettled = () => waiting === 0;

async function exchange(action = {}) {
  const tokens = Object.fromEntries(Object.entries(screen.parts).map(([name, part]) => [name, part.token]));
  const find = $("inputs").open ? $("find").value : null;
  const answer = await ask(path(), { ...action, revision: screen.revision, has: tokens, find });
  Object.assign(screen, answer, { parts: { ...screen.parts, ...answer.parts } });
  showErrors("connection", []);
  draw(answer.parts);
}

// `work` waits for all that was asked before it. After it fails, the desk is drawn as it stands.
export function inTurn(work) {
  document.body.ariaBusy = String(++waiting > 0);
  const done = queue.then(work).catch(async (error) => {
    await exchange().catch(() => {});
    throw error;
  });
  queue = done.catch(() => {}).then(() => {
    document.body.ariaBusy = String(--waiting > 0);
    for (const listener of listeners) listener({});
  });
  return done;
}

// An action may be a function, which is called when its turn has come, and may give nothing.
export const act = (action) =>
  inTurn(() => {
    const given = typeof action === "function" ? action() : action;
    return given && exchange(given);
  });

export async function upload(rest, body) {
  await inTurn(async () => {
    await ask(path(rest), body);
    await exchange();
  });
}

function draw(parts) {
  const hadFocus = document.activeElement;
  for (const part of Object.values(parts)) fill(part.html ?? {});
  if (parts.problem) document.title = `${($("name").textContent = parts.problem.name)} – unbuild`;
  if (parts.plan) {
    fill(Object.fromEntries([...CHARTS, "forecast", "lead-times"].map((id) => [id, ""])));
    charted = null;
  }
  if (screen.parts.figures?.lots && (parts.figures || parts.plan)) {
    $("plan").querySelector("tfoot").innerHTML = screen.parts.figures.below;
    showCharts(screen.parts.figures);
  }
  if (parts.answer?.is_new && !parts.figures) $("answer").scrollIntoView({ block: "nearest" });
  for (const [id, text] of Object.entries(screen.texts)) if ($(id).textContent !== text) $(id).textContent = text;
  for (const [id, text] of Object.entries(screen.titles)) $(id).title = text;
  for (const one of all("[data-if]")) one.hidden = !has(one.dataset.if);
  for (const one of all("[data-needs]")) one.disabled = !`idle ${one.dataset.needs}`.trim().split(" ").every(has);
  $("progress").textContent = screen.running ?? "";
  $("stop").disabled = has("idle");
  if (hadFocus.disabled && ["solve", "stop"].includes(hadFocus.id)) $(has("idle") ? "solve" : "stop").focus({ preventScroll: true });
  showErrors("desk", screen.errors);
  for (const listener of listeners) listener(parts);
}

async function showCharts(figures) {
  for (const id of CHARTS) $(id).classList.add("stale");
  await pause($("outlook").firstChild ? CHARTS_AFTER_MS : 0);
  if (figures !== screen.parts.figures) return;
  const charts = await ask(path("/charts"), { draft: figures.draft, whole: charted !== figures.problem }).catch(() => null);
  if (figures !== screen.parts.figures || !charts) return;
  const open = new Map(all("#part-grids details").map((one) => [one.dataset.part, one.open]));
  fill(charts.html);
  charted = figures.problem;
  for (const one of all("#part-grids details")) one.open = open.get(one.dataset.part) ?? one.open;
  for (const id of CHARTS) $(id).classList.remove("stale");
}

export async function enter(isNew) {
  history.replaceState(null, "", `/#${(await ask("desks", { new: isNew })).id}`);
  screen.parts = {};
}

// Follows a solve, and what other tabs do. It outlasts a restart of the server.
export async function follow() {
  if (location.hash.length < 2) await inTurn(() => enter(location.search === "?new"));
  for (let asked = -Infinity; ; await pause(BUSY_POLL_MS / 3)) {
    if (!isSettled() || performance.now() - asked < (screen.running ? BUSY_POLL_MS : IDLE_POLL_MS)) continue;
    if (document.hidden && screen.revision !== null && !screen.running) continue;
    await (queue = queue.then(look));
    asked = performance.now();
  }
}

async function look() {
  try {
    await exchange();
  } catch (error) {
    if (error.status !== 404 && error.status !== 422) return showErrors("connection", error.lines ?? [String(error)]);
    showErrors("action", [...error.lines, "This is a new desk."]);
    await enter(true).then(() => exchange(), () => {});
  }
}
