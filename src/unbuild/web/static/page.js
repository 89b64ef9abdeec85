// Joins the controls to the desk. A button or form with data-do asks for that action, with its own data or fields.

import { $, all, ask, guarded, request, save, showErrors, working } from "/server.js";
import { act, enter, follow, has, inTurn, isSettled, listeners, path, screen } from "/desk.js";
import * as cells from "/cells.js";
import { behaveAsGrid } from "/grid.js";
import "/mapping.js";

// These actions replace what is in the cells, so a refused text does not hold them up.
const REPLACING = ["undo", "redo", "as-solved", "as-opened", "show", "example", "back"];
const SLOW = { roll: "Rolling on…", example: "Opening…", diff: "Comparing…", release: "Making the orders…" };

function fieldsOf(form) {
  const valueOf = ({ type, value }) => (type !== "number" ? value : value === "" ? null : Number(value));
  return Object.fromEntries([...form.elements].filter((one) => one.name).map((one) => [one.name, valueOf(one)]));
}

function perform(action) {
  const done = act(() => {
    if (!REPLACING.includes(action.do)) cells.refuseInvalid();
    // A refused text is not in force, so taking it back is all that this undo has to do.
    else if (cells.takeBack() && action.do === "undo") return null;
    return action;
  });
  return SLOW[action.do] ? working(SLOW[action.do], done) : done;
}

async function download(kind) {
  await inTurn(cells.refuseInvalid);
  const ending = kind.includes(".") ? kind : `${kind === "html" ? "report" : "plan"}.${kind}`;
  const name = `${screen.parts.problem.name.replace(/(-plan|-problem)?\.\w+$/, "")}-${ending}`;
  const made = request(path(`/download/${kind}`), { revision: screen.revision }).then((answer) => answer.blob());
  save(await working(`Making ${name}…`, made), name);
}

behaveAsGrid($("problem"), {
  ...cells,
  pin: (cell, typing) => guarded(() => act({ do: "pin", cell: cell.id, typing }))(),
  refuse: (line) => showErrors("action", [line]),
});

document.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  // A double click is meant as one, except on Undo and Redo.
  if (button && event.detail > 1 && !["undo", "redo"].includes(button.dataset.do)) return event.preventDefault();
  if (button?.dataset.download) guarded(() => download(button.dataset.download))();
  if (button?.dataset.do && !button.form) guarded(() => perform({ ...button.dataset }))();
});

for (const form of all("form[data-do]")) {
  form.onsubmit = guarded(async ({ submitter }) => {
    await perform({ ...fieldsOf(form), do: submitter?.dataset.do ?? form.dataset.do });
    if (form.id === "keeping") form.reset();
  });
}

document.addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input:not(.sheet input), textarea");
  if (!(event.ctrlKey || event.metaKey) || !/^[zy]$/i.test(event.key) || isTyping || !has("problem")) return;
  event.preventDefault();
  if (has("idle")) guarded(() => perform({ do: event.shiftKey || /y/i.test(event.key) ? "redo" : "undo" }))();
});

// A field that is being typed in keeps its text until it is left.
listeners.push(() => {
  for (const [name, value] of Object.entries(isSettled() ? (screen.parts.settings?.values ?? {}) : {})) {
    const field = $("settings").elements[name];
    if (field && field !== document.activeElement && field.value !== String(value ?? "")) field.value = value ?? "";
  }
});

$("settings").oninput = guarded(({ target }) => act({ do: "settings", [target.name]: fieldsOf($("settings"))[target.name] }));
$("stop").onclick = guarded(() => ask(path("/stop")));
$("inputs").ontoggle = guarded(() => $("inputs").open && act({}));
$("find").oninput = guarded(() => act({}));
$("delete").onclick = guarded(async () => {
  if (!confirm("Delete this desk, with its what-ifs and past weeks? This cannot be undone.")) return;
  await inTurn(() => ask(path("/delete")).then(() => enter(true)));
  await act({});
});
// A cell that gets the focus must not end up under the headline, which stays at the top.
new ResizeObserver(() => document.documentElement.style.setProperty("--top", `${$("top").offsetHeight + 40}px`)).observe($("top"));
addEventListener("hashchange", () => location.reload());
guarded(follow)();
