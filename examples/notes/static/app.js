// The browser resolves these to /client/, since a URL cannot climb above its root.
import { SessionGuard } from "../../../client/sessionguard.js";
import { watchField } from "../../../client/signals.js";

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const user = /** @type {HTMLInputElement} */ (element("user"));
const note = /** @type {HTMLTextAreaElement} */ (element("note"));
const limit = /** @type {HTMLDialogElement} */ (element("limit"));

const guard = new SessionGuard(await (await fetch("/config")).json());
const signals = watchField(user);

/** @param {string} text */
function say(text) {
  element("message").textContent = text;
}

/** @param {RequestInit} [request] */
async function exchangeNote(request) {
  const response = await fetch("/note", { ...request, headers: { Authorization: `Bearer ${guard.token}` } });
  if (response.status === 401) return void guard.check();
  if (!response.ok) return say("Your session could not be checked. Try again in a moment.");
  /** @type {{user: string, note: string}} */
  const answer = await response.json();
  note.value = answer.note;
  say(request ? "Saved." : `Signed in as ${answer.user}.`);
}

function render() {
  const signedIn = guard.status !== "signed_out";
  const arriving = signedIn && element("editor").hidden;
  element("sign-in").hidden = signedIn;
  element("editor").hidden = !signedIn;
  if (arriving) exchangeNote();
}

/**
 * @param {import("../../../client/sessionguard.js").Device[]} sessions
 * @returns {Promise<string[] | null>}
 */
function choose(sessions) {
  element("elsewhere").textContent = sessions.map((session) => session.device_name).join(", ");
  limit.returnValue = "";
  limit.showModal();
  return new Promise((resolve) => (limit.onclose = () => resolve(limit.returnValue ? sessions.map((session) => session.id) : null)));
}

guard.addEventListener("change", render);
guard.addEventListener("ended", () => say(`You were signed out: ${guard.reason}.`));

element("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  const url = `/login?user=${encodeURIComponent(user.value)}`;
  guard
    .login({ send: (body) => fetch(url, { method: "POST", body: JSON.stringify(body) }), choose, signals: signals() })
    .catch((/** @type {Error} */ error) => say(error.message));
});
element("editor").addEventListener("submit", (event) => {
  event.preventDefault();
  exchangeNote({ method: "PUT", body: note.value });
});
element("sign-out").addEventListener("click", () => guard.logout());
render();
