// Talks to the server. HTML comes only from its views, which escape every name.

export const $ = (id) => document.getElementById(id);
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export class Refusal extends Error {
  constructor(lines, status) {
    super(lines[0]);
    Object.assign(this, { lines, status });
  }
}

export async function request(path, body, method = "POST") {
  const sent = body instanceof Blob || body === undefined ? body : JSON.stringify(body);
  const response = await fetch(`/_/${path}`, { method, body: sent }).catch(() => {
    throw new Refusal(["The server does not answer. Is unbuild serve still running?"]);
  });
  if (response.ok) return response;
  const answer = await response.json().catch(() => ({ errors: [`The server failed (${response.status}).`] }));
  throw new Refusal(answer.errors, response.status);
}

export const ask = async (...args) => (await request(...args)).json();

const again = ({ name }) => `problems?${new URLSearchParams({ name: "kept.json", kept: name })}`;

// A server that was started again has forgotten its problems, so they are sent once more.
export async function retrying(problems, action) {
  try {
    return await action();
  } catch (error) {
    if (error.status !== 404 || !problems.every((opened) => opened.data)) throw error;
    for (const opened of problems) opened.id = (await ask(again(opened), new Blob([opened.data]))).id;
    return action();
  }
}

export function showErrors(lines) {
  const list = document.createElement("ul");
  list.className = "notice broken";
  for (const line of lines) list.appendChild(document.createElement("li")).textContent = line;
  $("errors").replaceChildren(...(lines.length ? [list] : []));
}

export const guarded = (action) => async (event) => {
  if (event?.type === "submit") event.preventDefault();
  showErrors([]);
  try {
    await action(event);
  } catch (error) {
    showErrors(error.lines ?? [String(error)]);
  }
};

export function fill(html) {
  for (const [id, piece] of Object.entries(html)) $(id).innerHTML = piece;
}

export function save(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
