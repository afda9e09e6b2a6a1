// Loads the next contact sheets, pictures and all, while the curator looks at this one.

import { drawn, isScreen, onEveryScreen, request } from "./screens.js";

const DEPTH = 2;
const sheets = new Map(); // by URL: the promise of a reply, or of null where it failed

function followingIn(root) {
  return root.querySelector("[data-following]")?.dataset.following;
}

async function load(url) {
  const reply = await request(url, null, { ahead: true });
  if (!isScreen(reply) || reply.status !== 200) return null;
  reply.main = document.importNode(reply.page.getElementById("main"), true);
  reply.main.classList.add("arriving"); // what lies below the sheet is laid out after it
  await Promise.allSettled([...reply.main.querySelectorAll("#sheet img")].map((image) => image.decode()));
  return reply;
}

async function loadAhead() {
  const sheet = document.getElementById("sheet");
  let url = followingIn(document);
  await drawn();
  sheet?.closest("main").classList.remove("arriving");
  for (let step = 0; url && step < DEPTH && sheet.isConnected; step++) {
    if (!sheets.has(url)) sheets.set(url, load(url));
    const reply = await sheets.get(url);
    if (reply) sheet.dataset.loaded = step + 1;
    url = reply && followingIn(reply.main);
  }
}

// The promise of the next sheet, if there is one. Each can be shown once.
export function takeFollowing() {
  const url = followingIn(document);
  const sheet = sheets.get(url);
  sheets.delete(url);
  return sheet;
}

export function forgetSheets() {
  sheets.clear();
}

onEveryScreen(loadAhead);
