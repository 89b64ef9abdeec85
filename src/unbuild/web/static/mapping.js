// The step in which the planner says what each column and value is. The draft is the text of a mapping file.

import { $, ask, guarded, save } from "/server.js";
import { has, listeners, path, screen } from "/desk.js";
import { send } from "/opening.js";

const NAME = "unbuild-mapping.toml";
let text = null;
// Each answer builds on the draft that the one before it gave.
let queue = Promise.resolve();

async function propose(answer) {
  const { sources } = screen.parts;
  if (!has("sources")) return;
  const found = await ask(path("/mapping"), { text, ...answer });
  if (sources !== screen.parts.sources) return;
  const open = new Set([...$("roles").querySelectorAll("details[open]")].map((one) => one.dataset.table));
  const focused = document.activeElement.dataset?.path;
  [text, $("roles").innerHTML] = [found.text, found.html];
  for (const one of $("roles").querySelectorAll("details")) one.open ||= open.has(one.dataset.table);
  [...$("roles").querySelectorAll("select")].find((one) => one.dataset.path === focused)?.focus();
  $("use-mapping").disabled = found.open > 0;
  $("still-open").textContent = found.open ? `${found.open} still open` : "";
  return found.open;
}

const inTurn = (action) => (queue = queue.catch(() => {}).then(action));

// For other files or options. Where they were refused, the step opens if it has a question to ask.
listeners.push(({ sources }) => {
  if (!sources) return;
  inTurn(async () => {
    text = null;
    $("roles").replaceChildren();
    if (($("mapping").open || has("refused")) && (await propose())) $("mapping").open = true;
  }).catch(() => {});
});

$("mapping").ontoggle = () => $("mapping").open && inTurn(() => text === null && guarded(() => propose())());
$("roles").onchange = guarded(({ target }) => inTurn(() => propose({ path: JSON.parse(target.dataset.path), value: target.value })));
$("ignore-rest").onclick = guarded(() => inTurn(() => propose({ ignore_rest: true })));
$("save-mapping").onclick = guarded(async () => save(new Blob([await inTurn(() => text)]), NAME));
$("use-mapping").onclick = guarded(async () => {
  const file = new File([await inTurn(() => text)], NAME);
  $("mapping").open = false;
  await send([file]);
});
