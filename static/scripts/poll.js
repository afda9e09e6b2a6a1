// Keeps a part marked `data-poll` up to date while its job runs.

import { isScreen, onEveryScreen, replacePart, request } from "./screens.js";

const INTERVAL = 1000;
let timer;

async function poll() {
  const part = document.querySelector("[data-poll]");
  if (!part) return;
  const reply = await request(location.href);
  if (!part.isConnected) return;
  const fresh = isScreen(reply) && reply.page.getElementById(part.id); // none while the server restarts
  if (fresh && fresh.outerHTML !== part.outerHTML) replacePart(part.id, reply.page);
  if (fresh && !fresh.matches("[data-poll]")) document.getElementById("spoken").textContent = "The job has ended.";
  schedule();
}

function schedule() {
  clearTimeout(timer);
  timer = setTimeout(poll, INTERVAL);
}

onEveryScreen(schedule);
