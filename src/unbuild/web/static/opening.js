// Sends files to the desk, and shows the options that they are read with.

import { $, Refusal, guarded, working } from "/server.js";
import { act, listeners, upload } from "/desk.js";

// `more` may name a file to drop, or say that the one file is a whole problem or a plan.
export async function send(files, more = {}) {
  const [most, name] = [Number($("file").dataset.most), files.map((file) => file.name).join("/")];
  const sizes = files.map((file) => file.size);
  if (sizes.reduce((a, b) => a + b, 0) > most) throw new Refusal([`${name}: the page takes up to ${most / 1e6} MB. Use unbuild solve.`]);
  const bytes = await Promise.all(files.map((file) => file.arrayBuffer())).catch(() => {
    throw new Refusal([`${name} has changed or cannot be read. Please open it again.`]);
  });
  const query = new URLSearchParams({ ...(files.length && { name, sizes }), ...more });
  await working("Reading the files…", upload(`/files?${query}`, new Blob(bytes)));
}

function whenChosen(input, more) {
  input.onchange = guarded(() => {
    const files = [...input.files];
    input.value = "";
    return files.length && send(files, more);
  });
  return input;
}

const withOptions = (options) => working("Reading the files…", act({ do: "options", options }));

listeners.push(({ sources }) => {
  if (!sources) return;
  $("options").reset();
  for (const [name, value] of Object.entries(sources.options)) {
    Object.assign($("options").elements[name] ?? {}, name === "strict" ? { checked: true } : { value });
  }
});

whenChosen($("file"));
$("choose").onclick = () => $("file").click();
$("choose-plan").onclick = () => whenChosen($("one-file"), { whole: "" }).click();
$("files").onclick = ({ target }) => {
  const { replace, remove } = target.dataset;
  if (replace) whenChosen($("one-file"), { drop: replace }).click();
  if (remove) guarded(() => send([], { drop: remove }))();
  if (target.id === "clear-options") guarded(() => withOptions({}))();
};
$("options").onsubmit = guarded(() => withOptions(Object.fromEntries(new FormData($("options")))));
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
};
document.ondragleave = () => document.body.classList.remove("dropping");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  const chosen = [...event.dataTransfer.files];
  if (chosen.length) guarded(() => send(chosen))();
};
