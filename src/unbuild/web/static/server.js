// Talks to the server. HTML comes only from its views, which escape every name.

export const $ = (id) => document.getElementById(id);
export const all = (selector) => [...document.querySelectorAll(selector)];
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export class Refusal extends Error {
  constructor(lines, status) {
    super(lines[0]);
    Object.assign(this, { lines, status });
  }
}

export async function request(path, body) {
  const sent = body instanceof Blob ? body : JSON.stringify(body ?? {});
  const response = await fetch(`/_/${path}`, { method: "POST", body: sent }).catch(() => {
    throw new Refusal(["The server does not answer. Is unbuild serve still running?"]);
  });
  if (response.ok) return response;
  const answer = await response.json().catch(() => ({ errors: [`The server failed (${response.status}).`] }));
  throw new Refusal(answer.errors, response.status);
}

export const ask = async (...args) => (await request(...args)).json();

// The errors that are shown: of this tab's last action, of the desk itself, and of the connection.
const errors = { action: [], desk: [], connection: [] };

export function showErrors(kind, lines) {
  if (String(errors[kind]) === String(lines)) return;
  errors[kind] = lines;
  const list = Object.assign(document.createElement("ul"), { className: "notice broken" });
  for (const line of new Set(Object.values(errors).flat())) list.appendChild(document.createElement("li")).textContent = line;
  $("errors").replaceChildren(...(list.firstChild ? [list] : []));
}

export const guarded = (action) => async (event) => {
  if (event?.type === "submit") event.preventDefault();
  showErrors("action", []);
  try {
    await action(event);
  } catch (error) {
    showErrors("action", error.lines ?? [String(error)]);
  }
};

// Says what is being waited for, in the bar at the foot of the page.
export async function working(text, promise) {
  const sign = $("working").appendChild(Object.assign(document.createElement("p"), { textContent: text }));
  return promise.finally(() => sign.remove());
}

export function fill(html) {
  for (const [id, piece] of Object.entries(html)) $(id).innerHTML = piece;
}

export function save(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
