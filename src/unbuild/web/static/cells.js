// The cells of the plan and of the problem: what they show, and what becomes of a text that is typed into one.

import { $, Refusal, all, showErrors } from "/server.js";
import { act, has, isSettled, listeners, screen } from "/desk.js";

const MARKS = {
  pinned: "Pinned: the next solve keeps it",
  frozen: "Frozen: the next solve keeps it",
  fixed: "Fixed by the problem",
  broken: "It breaks a rule",
};
// By id, why a cell's text was refused. That text stays until it is mended or taken back, and is not in force.
const refused = new Map();
// The cell that is being typed in, and the last edit that was asked for.
let [typedIn, latest, drawn] = [null, null, null];

function fit(cell) {
  const width = cell.value.length > 5 ? `calc(${cell.value.length}ch + 18px)` : "";
  if (cell.style.minWidth !== width) cell.style.minWidth = width;
}

function showValues() {
  const { lots, cells = {}, marks = {} } = screen.parts.figures ?? {};
  const sets = Object.entries(marks).map(([mark, ids]) => [mark, new Set(ids)]);
  for (const cell of all(".sheet input")) {
    const [grid, row, column] = cell.id.split("-");
    const value = String(grid === "lot" ? lots?.[row]?.[column] || "" : (cells[cell.id] ?? cell.defaultValue));
    const own = sets.filter(([, ids]) => ids.has(cell.id)).map(([mark]) => mark);
    const className = cell.id in cells ? "edited" : own.join(" ");
    if (cell.value !== value && cell !== typedIn && !refused.has(cell.id)) {
      cell.value = value;
      if (cell === document.activeElement) cell.select();
    }
    if (cell.className !== className) Object.assign(cell, { className, title: own.map((mark) => MARKS[mark]).join(". ") });
    if (cell.readOnly === has("idle")) cell.readOnly = !has("idle");
    fit(cell);
  }
}

// The reason stands right at its cell, and stays in view when the cell does not.
function showReason() {
  for (const cell of all(".sheet [aria-invalid]")) if (!refused.has(cell.id)) cell.ariaInvalid = null;
  const id = refused.has(document.activeElement.id) ? document.activeElement.id : [...refused.keys()][0];
  $("reason").hidden = !id;
  if (!id) return;
  $(id).ariaInvalid = "true";
  const text = `${refused.get(id)}. It is not in force; Escape takes it back.`;
  if ($("reason").textContent !== text) $("reason").textContent = text;
  const [{ left, top, bottom }, { offsetWidth, offsetHeight }] = [$(id).getBoundingClientRect(), $("reason")];
  const lowest = innerHeight - offsetHeight - 4;
  $("reason").style.left = `${Math.max(Math.min(left, innerWidth - offsetWidth - 20), 4)}px`;
  $("reason").style.top = `${Math.max(bottom + 4 <= lowest ? bottom + 4 : Math.min(top - offsetHeight - 4, lowest), 4)}px`;
}

listeners.push((parts) => {
  if (parts.plan || parts.inputs) drawn = null;
  // A grid that is drawn again has lost its refused texts, and its ids may stand for other cells.
  for (const id of refused.keys()) if (id.startsWith("lot-") ? parts.plan : parts.inputs) refused.delete(id);
  const now = `${screen.parts.figures?.token} ${has("idle")}`;
  // An answer to an earlier keystroke must not undo what has been typed since.
  if (drawn !== now && (isSettled() || parts.plan || parts.inputs)) {
    showValues();
    drawn = now;
  }
  showReason();
});
addEventListener("scroll", showReason, true);

// Only the last of several keystrokes that wait for their turn is sent.
export function edit(cells, typing) {
  const mine = (latest = { do: "edit", cells, typing });
  const ids = Object.keys(cells);
  typedIn = ids.length === 1 ? $(ids[0]) : null;
  if (typedIn) fit(typedIn);
  showErrors("action", []);
  for (const id of ids) refused.delete(id);
  drawn = null;
  act(() => (latest === mine || latest.typing !== typing) && mine).catch((error) => {
    const lines = error.lines ?? [String(error)];
    if (ids.length !== 1 || error.status === 409) return showErrors("action", [...lines, "Nothing was changed."]);
    if ($(ids[0])?.value === cells[ids[0]]) refused.set(ids[0], lines[0].replace(/[.?]$/, ""));
  });
}

// The cell shows the desk's own value again, unless its text was refused.
export function leave() {
  [typedIn, drawn] = [null, null];
  if (isSettled()) showValues();
  showReason();
}

// Forgets what was refused in one cell, or in all. Says whether there was any such text.
export function takeBack(cell) {
  const ids = [...refused.keys()].filter((id) => !cell || id === cell.id);
  for (const id of ids) refused.delete(id);
  leave();
  return ids.length > 0;
}

export function refuseInvalid() {
  const [first] = refused;
  if (!first) return;
  $("inputs").open ||= $("inputs").contains($(first[0]));
  $(first[0]).focus();
  throw new Refusal([`${first[1]}.`]);
}
