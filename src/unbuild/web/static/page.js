// Joins the controls to the desk.

import { $, guarded, request, save, showErrors } from "/server.js";
import * as desk from "/desk.js";
import { behaveAsGrid } from "/grid.js";
import { put, showSources } from "/opening.js";
import { follow, run, stop } from "/what-ifs.js";

const { tab } = desk;
const SETTINGS = ["seconds", "gap", "freeze", "min-saving"];

// A cell's number, null if it is empty, or NaN. 1,250 could be either of two numbers, so it is none.
function numberIn(cell) {
  const text = cell.value.replace(/[\s%]/g, "").replace(/^[-–]$/, "");
  if (cell.id.startsWith("lot-")) return /^\d{0,12}$/.test(text) ? Number(text) : NaN;
  if (!text) return null;
  return /^-?\d*[.,]?\d*$/.test(text) && !/^-?[1-9]\d{0,2},\d{3}$/.test(text) ? Number(text.replace(",", ".")) : NaN;
}

function setPin(cell, on) {
  tab.desk.pins = tab.desk.pins.filter((key) => key !== desk.keyOf(cell)).concat(on ? [desk.keyOf(cell)] : []);
}

async function edit(cells) {
  for (const cell of cells) {
    const value = numberIn(cell);
    cell.setAttribute("aria-invalid", String(Number.isNaN(value)));
    const [grid, row, column] = cell.id.split("-");
    if (Number.isNaN(value)) {
      // What was typed on the way here, such as 1,25 before 1,250, must not stay in force.
      const { lots, edits, pins } = desk.before();
      if (grid === "lot") {
        tab.desk.lots[row][column] = lots[row][column];
        setPin(cell, pins.includes(desk.keyOf(cell)));
      } else if (cell.id in edits) tab.desk.edits[cell.id] = edits[cell.id];
      else delete tab.desk.edits[cell.id];
    } else if (grid === "lot") {
      tab.desk.lots[row][column] = value;
      setPin(cell, true);
    } else {
      tab.desk.edits[cell.id] = value;
    }
  }
  const wrong = desk.invalidCell();
  if (!wrong) return desk.showPlan();
  desk.markStale(`${wrong.getAttribute("aria-label")}: ${desk.ruleFor(wrong)}`);
  desk.showControls();
}

async function download(kind) {
  desk.refuseInvalid();
  const blob = await (await desk.about(`download/${kind}`, {}, request)).blob();
  const ending = kind.includes(".") ? kind : `${kind === "html" ? "report" : "plan"}.${kind}`;
  save(blob, `${tab.desk.opened.name.replace(/(-plan|-problem)?\.\w+$/, "")}-${ending}`);
}

desk.listeners.push(showSources);

const changing = (values) =>
  guarded(() => {
    desk.begin();
    return desk.change(values());
  });

behaveAsGrid($("problem"), {
  begin: desk.begin,
  change: (cells) => guarded(() => edit(cells))(),
  cancel: guarded(() => desk.undo(false)),
  refuse: (line) => showErrors([line]),
  pin(cell) {
    setPin(cell, !tab.desk.pins.includes(desk.keyOf(cell)));
    desk.showControls();
  },
});

document.addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input:not(.sheet input), textarea");
  if (!(event.ctrlKey || event.metaKey) || !/^[zy]$/i.test(event.key) || isTyping || !tab.desk) return;
  event.preventDefault();
  guarded(() => (event.shiftKey || /y/i.test(event.key) ? desk.redo() : desk.undo()))();
});

for (const button of document.querySelectorAll("[data-download]")) {
  button.onclick = guarded(() => download(button.dataset.download));
}
$("settings").onsubmit = guarded(() => run("solves"));
$("settings").onchange = () => {
  tab.settings = Object.fromEntries(SETTINGS.map((id) => [id, $(id).value]));
  desk.remember();
};
$("stop").onclick = stop;
$("back").onclick = guarded(() => desk.undo());
$("forward").onclick = guarded(desk.redo);
$("unpin").onclick = changing(() => ({ pins: [] }));
$("undo").onclick = changing(() => tab.desk.solved);
$("revert").onclick = changing(() => ({ edits: {} }));
$("inputs").ontoggle = () => $("inputs").open && !$("part-inputs").firstChild && guarded(desk.showInputs)();
$("find").onchange = guarded(() => {
  desk.refuseInvalid();
  return desk.showInputs();
});
$("rolling").onsubmit = guarded(async () => {
  desk.refuseInvalid();
  await put(await desk.about("roll", { periods: $("passed").valueAsNumber }), true);
  window.scrollTo(0, 0);
});

guarded(async () => {
  const saved = JSON.parse(sessionStorage.getItem("unbuild"));
  tab.refused = saved?.refused ?? null;
  if (!saved?.desk) return showSources();
  Object.assign(tab, saved, { desk: null, running: saved.running?.id ? saved.running : null });
  for (const [id, value] of Object.entries(tab.settings)) $(id).value = value;
  await Promise.all([desk.showDesk(saved.desk), tab.running && follow(tab.running)]);
})();
