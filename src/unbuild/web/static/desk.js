// What the tab has before it, and how that is shown. It lives here, and in the tab's storage across a reload.

import { $, Refusal, ask, fill, pause, retrying } from "/server.js";

const CHARTS_AFTER_MS = 400;
const MOST_UNDONE = 200;

// desk: the problem as it was opened, the edits to it, the lots and pins, and the solve that they began as.
// kept: what-ifs, each a desk with a name. running: the job that is under way.
// refused: the files and options that were last tried, while they cannot be read.
export const tab = { desk: null, kept: [], running: null, refused: null, answer: "", settings: {} };
export const listeners = [];
let [past, future] = [[], []];
// An answer that comes after a later request's is dropped.
let version = 0;

export const sent = ({ lots, pins, prices, solve, edits }) => ({ lots, pins, prices, solve, edits });
export const copyOf = ({ opened, ...rest }) => ({ opened, ...structuredClone(rest) });
export const invalidCell = () => document.querySelector(".sheet [aria-invalid=true]");
export const keyOf = (cell) => cell.id.slice("lot-".length);

export function about(what, more = {}, send = ask) {
  const { desk } = tab;
  return retrying([desk.opened], () => send(`problems/${desk.opened.id}/${what}`, { ...sent(desk), ...more }));
}

export function remember() {
  const without = (key, value) => (key === "data" ? null : value);
  for (const leaveOut of [undefined, without]) {
    try {
      return sessionStorage.setItem("unbuild", JSON.stringify(tab, leaveOut));
    } catch {
      // Storage is full, or there is none.
    }
  }
}

export function showControls() {
  const { desk, running } = tab;
  const pins = new Set(desk.pins);
  const lots = `${pins.size} pinned lot${pins.size === 1 ? "" : "s"}`;
  $("solve").textContent = pins.size ? `Solve the rest around ${lots}` : desk.lots ? "Solve again" : "Solve";
  for (const button of document.querySelectorAll("[data-idle]")) {
    button.disabled = running !== null || (button.dataset.idle === "plan" && !desk.lots);
  }
  $("stop").disabled = !running?.id;
  $("unpin").disabled ||= !pins.size;
  $("undo").disabled ||= String(desk.lots) === String(desk.solved?.lots) && !invalidCell();
  $("back").disabled ||= !past.length;
  $("forward").disabled ||= !future.length;
  $("revert").disabled ||= !Object.keys(desk.edits).length;
  for (const cell of document.querySelectorAll(".sheet input")) {
    const [mark, on] = cell.id.startsWith("lot-") ? ["pinned", pins.has(keyOf(cell))] : ["edited", cell.id in desk.edits];
    if (cell.classList.contains(mark) !== on) cell.classList.toggle(mark);
    if (cell.readOnly !== (running !== null)) cell.readOnly = running !== null;
  }
  for (const listener of listeners) listener();
  remember();
}

// Puts the desk's own values into the cells, without drawing them again.
function showValues() {
  const { lots, edits } = tab.desk;
  for (const cell of document.querySelectorAll(".sheet input")) {
    const [grid, row, column] = cell.id.split("-");
    const value = grid === "lot" ? lots?.[row][column] || "" : cell.id in edits ? edits[cell.id] : cell.defaultValue;
    if (cell.value !== String(value ?? "")) cell.value = value ?? "";
    cell.removeAttribute("aria-invalid");
  }
  if (document.activeElement.matches(".sheet input")) document.activeElement.select();
}

export async function showInputs() {
  const { opened } = tab.desk;
  const answer = await about("inputs", { find: $("find").value });
  if (tab.desk.opened !== opened) return;
  fill(answer.html);
  showValues();
  showControls();
}

export async function showDesk(desk) {
  if (tab.desk) tab.answer = "";
  if (desk.opened.id !== tab.desk?.opened.id) [past, future] = [[], []];
  tab.desk = desk;
  $("result").hidden = $("headline").hidden = true;
  $("name").textContent = desk.opened.name;
  document.title = `${desk.opened.name} – unbuild`;
  const cleared = ["plan", "outlook", "lead-times", "part-grids", "open-orders", "part-inputs", "other-inputs"];
  fill({ ...Object.fromEntries(cleared.map((id) => [id, ""])), ...desk.opened.html });
  showControls();
  await showPlan();
  if ($("inputs").open) await showInputs();
}

export function markStale(text) {
  version++;
  $("headline").classList.add("stale");
  if ($("verdict")) $("verdict").textContent = `${text} These figures are from before this edit.`;
}

export async function showPlan() {
  const [mine, whole] = [++version, !$("plan").firstChild];
  $("outlook").classList.add("stale");
  $("part-grids").classList.add("stale");
  tab.desk.summary = null;
  showControls();
  const view = await about(whole ? "view?whole" : "view").catch((error) => {
    if (mine !== version) return null;
    markStale("The edit cannot be costed.");
    throw error;
  });
  if (mine !== version) return;
  $("result").hidden = $("headline").hidden = !view.html;
  if (!view.html) return;
  fill(view.html);
  $("plan").querySelector("tfoot").innerHTML = view.below;
  for (const cell of $("plan").querySelectorAll("input.broken")) cell.classList.remove("broken");
  for (const key of view.broken) $(`lot-${key}`).classList.add("broken");
  $("headline").classList.toggle("stale", invalidCell() !== null);
  tab.desk.summary = view.summary;
  showControls();
  showCharts(mine, whole ? 0 : CHARTS_AFTER_MS);
}

async function showCharts(mine, delay) {
  await pause(delay);
  if (mine !== version) return;
  const charts = await about($("lead-times").firstChild ? "charts" : "charts?whole").catch(() => null);
  if (mine !== version || !charts) return;
  const open = new Map([...$("part-grids").querySelectorAll("details")].map((one) => [one.dataset.part, one.open]));
  fill(charts.html);
  for (const one of $("part-grids").querySelectorAll("details")) one.open = open.get(one.dataset.part) ?? one.open;
  $("outlook").classList.remove("stale");
  $("part-grids").classList.remove("stale");
}

// To be called before a change, which can then be undone.
export function begin() {
  past = [...past.slice(1 - MOST_UNDONE), copyOf(tab.desk)];
  future = [];
}

// The desk as it was before the change that is under way.
export const before = () => past.at(-1);

export function change(values) {
  Object.assign(tab.desk, structuredClone(Object.fromEntries(Object.entries(values).filter(([key]) => key !== "opened"))));
  showValues();
  return showPlan();
}

export async function undo(canRedo = true) {
  if (!past.length || tab.running) return;
  if (canRedo) future.push(copyOf(tab.desk));
  await change(past.pop());
}

export async function redo() {
  if (!future.length || tab.running) return;
  past.push(copyOf(tab.desk));
  await change(future.pop());
}

export const RULES = { lot: "a lot is a whole number, 0 or more.", other: "this is no number; write it as 1250 or 12.5." };
export const ruleFor = (cell) => RULES[cell.id.startsWith("lot-") ? "lot" : "other"];

export function refuseInvalid() {
  const cell = invalidCell();
  if (!cell) return;
  cell.focus();
  throw new Refusal([`${cell.getAttribute("aria-label")}: ${ruleFor(cell)}`]);
}
