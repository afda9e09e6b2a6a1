// Links and forms marked `data-live` change the screen without loading a new page.
// The next contact sheet is shown while the verdict on this one is being saved.
// The event "settled" says that a step has ended, and "failed" that it did not go through.

import { forgetSheets, takeFollowing } from "./ahead.js";
import { keyOf, sending } from "./drafts.js";
import { drawn, isScreen, replacePart, request, show } from "./screens.js";

let requests = Promise.resolve(); // they go one after another, in the order that they were made
export let unsaved = 0;
export let awaiting = false; // the screen is about to be replaced, so it takes no more decisions

function say(id, text) {
  document.getElementById(id).textContent = text;
}

// A warning with a link, which is about a sheet that has been left, stays until the link is followed.
export function warn(text, link = null) {
  const line = Object.assign(document.createElement("span"), { textContent: text });
  if (link) line.append(" ", Object.assign(document.createElement("a"), link));
  document.getElementById("alert").append(line);
}

// The curator is several sheets on, so the conflict waits in the bar until they turn to it.
function offerConflict(reply, left) {
  function onclick(event) {
    event.preventDefault();
    if (awaiting) return;
    event.target.parentElement.remove();
    show(reply);
  }
  warn(`Not saved: your decision on “${left.caption}”. It was changed in the meantime.`, { href: left.url, textContent: "Settle it", onclick });
}

function announce() {
  const parts = ["#last", "#left", "h1", "#candidate"].map((part) => document.querySelector(part)?.textContent.trim());
  say("spoken", parts.filter(Boolean).join(". "));
}

// Someone who has begun to type keeps the cursor, or their next letters would be verdicts.
function showKeepingCursor(reply) {
  const typing = document.activeElement;
  const key = typing.selectionStart != null && typing.form?.matches("[data-live]") && keyOf(typing);
  show(reply);
  const fields = [...document.querySelectorAll("main input, main textarea")].filter((field) => field.form?.matches("[data-live]"));
  const same = key && fields.find((field) => keyOf(field) === key);
  if (!same) return;
  same.focus({ preventScroll: true });
  same.setSelectionRange(typing.selectionStart, typing.selectionEnd);
}

// `left` is the sheet that the screen has moved on from, if it has. Returns whether the step went through.
function receive(reply, left, onSaved) {
  if (!isScreen(reply)) {
    const cause = reply.page?.getElementById("failure")?.textContent ?? "The server did not answer, or you are logged out.";
    if (left) warn(`Not saved: your decision on “${left.caption}”. ${cause}`, { href: left.url, textContent: "Go back to it" });
    else warn(cause);
    say("last", "The last step was not saved.");
    return false;
  }
  const conflict = reply.status !== 200;
  onSaved?.(); // a conflict's screen holds what was typed
  if (conflict && left && (unsaved || document.querySelector(".conflicts"))) offerConflict(reply, left);
  else if (conflict || !left) showKeepingCursor(reply);
  if (!unsaved) replacePart("ledger", reply.page);
  announce();
  return !conflict;
}

async function send(url, body, { following, progress, onSaved } = {}) {
  const here = { caption: document.querySelector("h1").textContent, url: location.href };
  document.querySelectorAll("#alert > :not(:has(a))").forEach((line) => line.remove());
  if (body) say("last", "Saving…");
  unsaved += 1;
  awaiting = true;
  const replied = (requests = Promise.all([requests, following && drawn()]).then(() => request(url, body, { progress })));
  const next = await following;
  if (next) {
    show(next);
    awaiting = false;
    dispatchEvent(new Event("settled"));
  }
  const reply = await replied;
  unsaved -= 1;
  if (!next) awaiting = false;
  dispatchEvent(new Event(receive(reply, next && here, onSaved) ? "settled" : "failed"));
}

// Undoing may change any sheet. The next subject of a plate shares its words and its list of subjects with this one.
function changesSheetsAhead(form, submitter) {
  if (form.id !== "sheet") return true;
  const edited = [...form.elements].some((field) => field.matches(".unsaved"));
  return Boolean(form.dataset.draft) && (edited || !submitter?.matches("[data-advances]"));
}

addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  if (!form.matches("[data-live]")) return;
  event.preventDefault();
  if (awaiting || (form.dataset.confirm && !confirm(form.dataset.confirm))) return;
  if (changesSheetsAhead(form, submitter)) forgetSheets();
  if (document.activeElement.form === form) document.activeElement.blur();
  send(submitter?.getAttribute("formaction") ?? form.getAttribute("action"), new FormData(form, submitter), {
    following: submitter?.matches("[data-advances]") ? takeFollowing() : null,
    progress: form.querySelector("progress"),
    onSaved: sending(form),
  });
});

addEventListener("click", (event) => {
  const link = event.target.closest("a[data-live]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (!awaiting) send(link.href);
});

addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
