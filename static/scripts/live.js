// Links and forms marked `data-live` change the screen without loading a new page.
// The next illustration is fetched beforehand, and is shown while the verdict on this one is being saved.

import { isScreen, onEveryScreen, replacePart, request, show } from "./screens.js";

let following = null; // the next illustration's screen, once it has arrived
let saved = Promise.resolve(true); // requests go one after another, in the order that they were made
let unsaved = 0;
let awaiting = false; // the screen is about to be replaced, so it takes no more decisions

export function whenSaved(action) {
  return unsaved ? saved.then((went) => went && action()) : action();
}

function say(id, text) {
  document.getElementById(id).textContent = text;
}

async function preload() {
  following = null;
  const link = document.getElementById("following");
  const reply = link && (await request(link.href));
  if (!link?.isConnected || !isScreen(reply)) return;
  const pictures = [...reply.page.querySelectorAll(".pair img")];
  await Promise.allSettled(pictures.map((each) => Object.assign(new Image(), { src: each.getAttribute("src") }).decode()));
  if (!link.isConnected) return;
  following = reply;
  link.dataset.loaded = "";
}

function announce() {
  const parts = ["#last", "#left", "h1", "#candidate"].map((part) => document.querySelector(part)?.textContent.trim());
  say("spoken", parts.filter(Boolean).join(". "));
}

// `ahead`: the screen has moved on already, and only the ledger is still to be brought up to date.
function receive(reply, ahead, subject) {
  if (!isScreen(reply)) {
    const cause = reply.page?.getElementById("failure")?.textContent ?? "The server did not answer, or you are logged out.";
    say("alert", ahead ? `Not saved: your decision on “${subject}”. ${cause}` : cause);
    say("last", "The last step was not saved.");
    return false;
  }
  if (reply.status !== 200 && unsaved) say("alert", `Not saved: your decision on “${subject}”, which was changed in the meantime.`);
  else if (!ahead || reply.status !== 200) show(reply);
  else if (!unsaved) preload(); // only now, so that what follows is chosen with this verdict in mind
  if (!unsaved) replacePart("ledger", reply.page);
  announce();
  return reply.status === 200;
}

function send(url, body, { ahead = false, progress = null } = {}) {
  const subject = document.querySelector("h1").textContent;
  say("alert", "");
  if (body) say("last", "Saving…");
  unsaved += 1;
  if (ahead) show(following);
  else awaiting = true;
  saved = saved.then(async () => {
    const reply = await request(url, body, progress);
    unsaved -= 1;
    if (!ahead) awaiting = false;
    return receive(reply, ahead, subject);
  });
}

addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  if (!form.matches("[data-live]")) return;
  event.preventDefault();
  if (awaiting) return;
  const url = submitter?.getAttribute("formaction") ?? form.action;
  const ahead = Boolean(following && submitter?.matches("[data-advances]"));
  send(url, new FormData(form, submitter), { ahead, progress: form.querySelector("progress") });
});

addEventListener("click", (event) => {
  const link = event.target.closest("a[data-live]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (awaiting) return;
  if (link.id === "following" && following) {
    show(following);
    announce();
  } else send(link.href);
});

addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
onEveryScreen(() => (unsaved ? (following = null) : preload()));
