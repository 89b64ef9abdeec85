// Opens files and examples. Nothing that was on the desk is lost by it.

import { $, Refusal, ask, guarded } from "/server.js";
import { begin, change, remember, showDesk, tab } from "/desk.js";
import { finish, keep } from "/what-ifs.js";
import * as mapping from "/mapping.js";

// An answer that comes after a later request's is dropped.
let opening = 0;
const sum = (lots) => (lots ?? []).flat().reduce((a, b) => a + b, 0);

// The old desk's lots and pins in the rows and periods of the same names.
function carried(old, opened) {
  const [rows, periods] = ["rows", "periods"].map((key) => opened[key].map((name) => old.opened[key].indexOf(name)));
  if (!old.lots || rows.every((d) => d < 0) || periods.every((t) => t < 0)) return {};
  const pins = new Set(old.pins);
  return {
    lots: rows.map((d) => periods.map((t) => old.lots[d]?.[t] ?? 0)),
    pins: rows.flatMap((d, row) => periods.flatMap((t, column) => (pins.has(`${d}-${t}`) ? [`${row}-${column}`] : []))),
    prices: old.prices,
    solve: old.solve,
  };
}

export async function put({ plan, ...opened }, keepsPins = false) {
  await finish();
  const old = tab.desk;
  if (!opened.id) {
    begin();
    await change({ ...plan, solved: plan });
    return $("size").append(" The lots are now those of the plan that was opened; Undo brings yours back.");
  }
  const isAgain = !plan && old && (old.opened.name === opened.name || (opened.sources && !opened.sources.is_new));
  const same = isAgain ? carried(old, opened) : {};
  const isAllCarried = same.lots && !Object.keys(old.edits).length && same.pins.length === old.pins.length && sum(same.lots) === sum(old.lots);
  const isKept = old && !isAllCarried && (old.lots || Object.keys(old.edits).length);
  if (isKept) keep(old.opened.name);
  const start = { lots: null, pins: [], prices: {}, solve: null, ...plan, ...same, ...(keepsPins && { pins: carried(old, opened).pins ?? [] }) };
  const solved = isAgain && String(same.lots) === String(old.lots) ? old.solved : structuredClone(start);
  $("find").value = "";
  await showDesk({ opened, edits: {}, ...start, solved });
  const edits = isAgain && Object.keys(old.edits).length ? " These are the file's values, without your edits." : "";
  const lost = isAgain && sum(same.lots) !== sum(old.lots) ? " Some lots have no row or period here." : "";
  if (isKept) $("size").append(`${lost} The last desk is kept as a what-if, below.${edits}`);
  $("solve").focus();
}

async function open(path, body, sources = null) {
  const mine = ++opening;
  document.body.style.cursor = "progress";
  const opened = await ask(path, body).finally(() => (document.body.style.cursor = ""));
  if (mine !== opening) return;
  tab.refused = null;
  await put(opened.id ? { ...opened, sources } : opened);
}

// The files and options in force: those that were last refused, or else those of the desk.
export const inUse = () => tab.refused ?? tab.desk?.opened.sources;
export const queryOf = ({ id, options }) => new URLSearchParams([["files", id], ...options]);

async function read(sources) {
  try {
    await open(`problems?${queryOf(sources)}`, undefined, sources);
  } catch (error) {
    if (error.status === 422) tab.refused = sources;
    throw error;
  } finally {
    remember();
    showSources();
    mapping.start(Boolean(tab.refused));
  }
}

async function packed(files) {
  const [most, name] = [Number($("file").dataset.most), files.map((file) => file.name).join("/")];
  const sizes = files.map((file) => file.size);
  if (sizes.reduce((a, b) => a + b) > most) throw new Refusal([`${name}: the page takes up to ${most / 1e6} MB. Use unbuild solve.`]);
  const bytes = await Promise.all(files.map((file) => file.arrayBuffer())).catch(() => {
    throw new Refusal([`${name} has changed or cannot be read. Please open it again.`]);
  });
  return [{ name, sizes }, new Blob(bytes)];
}

async function openWhole(files) {
  const [named, body] = await packed(files);
  await open(`problems?${new URLSearchParams({ ...named, beside: tab.desk?.opened.id ?? "" })}`, body);
}

// Tables join those in use, in place of the one that is dropped. Anything else is a whole problem or a plan.
export async function upload(files, drop = "") {
  if (!files.length && !drop) return;
  const [old, [named, body]] = [inUse(), files.length ? await packed(files) : [{}]];
  const send = (id) => ask(`files?${new URLSearchParams({ ...named, files: id ?? "", drop })}`, body);
  // A server that was started again has forgotten the other files, which the list then shows.
  const now = await send(old?.id).catch((error) => (error.status === 404 && files.length ? send() : Promise.reject(error)));
  if (!now.id) return openWhole(files);
  await read({ ...now, options: now.is_new ? [] : old.options, is_new: now.is_new || Boolean(tab.refused?.is_new) });
}

function pickOne(action) {
  $("one-file").onchange = guarded(() => {
    const files = [...$("one-file").files];
    $("one-file").value = "";
    return files.length && action(files);
  });
  $("one-file").click();
}

function fileItem(name) {
  const item = Object.assign(document.createElement("li"), { textContent: name });
  const actions = { Replace: () => pickOne((files) => upload(files, name)), Remove: () => upload([], name) };
  for (const [textContent, action] of Object.entries(actions)) {
    const button = Object.assign(document.createElement("button"), { type: "button", textContent, onclick: guarded(action) });
    item.appendChild(button).setAttribute("aria-label", `${textContent} ${name}`);
  }
  return item;
}

let shown = null;
export function showSources() {
  const sources = inUse();
  $("sources").hidden = !sources;
  $("refused").hidden = !tab.refused;
  $("problem").hidden = $("choose-plan").hidden = !tab.desk || Boolean(tab.refused);
  $("go-back").hidden = !tab.desk;
  $("welcome").hidden = Boolean(tab.desk || sources);
  if (!sources || JSON.stringify(sources) === shown) return;
  shown = JSON.stringify(sources);
  $("files").replaceChildren(...sources.names.map(fileItem));
  $("options").reset();
  for (const [name, value] of sources.options) Object.assign($("options").elements[name], name === "strict" ? { checked: true } : { value });
  const flags = sources.options.map(([name, value]) => ({ flags: value, strict: "--strict" })[name] ?? `--${name.replace("_", "-")} ${value}`);
  $("in-force").hidden = !flags.length;
  $("in-force").firstChild.textContent = `Options in force: ${flags.join(" ")}`;
  mapping.start(false);
}

const withOptions = (options) => read({ ...inUse(), options, is_new: Boolean(tab.refused?.is_new) });

$("choose").onclick = () => $("file").click();
$("choose-plan").onclick = () => pickOne(openWhole);
$("file").onchange = guarded(() => {
  const chosen = [...$("file").files];
  $("file").value = "";
  return upload(chosen);
});
$("options").onsubmit = guarded(() => withOptions([...new FormData($("options"))].filter(([, value]) => value.trim())));
$("clear-options").onclick = guarded(() => withOptions([]));
$("go-back").onclick = guarded(() => {
  tab.refused = null;
  remember();
  showSources();
});
for (const button of document.querySelectorAll("[data-example]")) {
  button.onclick = guarded(() => open(`examples/${button.dataset.example}`));
}
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
};
document.ondragleave = () => document.body.classList.remove("dropping");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  const chosen = [...event.dataTransfer.files];
  guarded(() => upload(chosen))();
};
