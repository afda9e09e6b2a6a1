// Keeps a part marked `data-poll` up to date while its job runs.

import { isScreen, onEveryScreen, replacePart, request, show } from "./screens.js";

const INTERVAL = 1000;
const PATIENCE = 2; // unanswered requests in a row
const notice = Object.assign(document.createElement("span"), {
  textContent: "The server does not answer, or you are logged out, so the progress shown is old. An unfinished job goes on when the server is back.",
});
let timer;
let silences = 0;

// A part marked `data-reload` bears on the whole screen, which is shown anew when the job ends.
async function poll() {
  const part = document.querySelector("[data-poll]");
  if (!part) return;
  const reply = await request(location.href);
  if (!part.isConnected) return;
  const fresh = isScreen(reply) && reply.page.getElementById(part.id); // none while the server is down
  tellOfSilence(!fresh);
  const hasEnded = fresh && !fresh.matches("[data-poll]");
  if (hasEnded && part.matches("[data-reload]")) show(reply);
  else if (fresh && fresh.outerHTML !== part.outerHTML) replacePart(part.id, reply.page);
  if (hasEnded) document.getElementById("spoken").textContent = "The job has ended.";
  schedule();
}

function tellOfSilence(isSilent) {
  silences = isSilent ? silences + 1 : 0;
  if (silences < PATIENCE) notice.remove();
  else if (!notice.isConnected) document.getElementById("alert").append(notice);
}

function schedule() {
  clearTimeout(timer);
  timer = setTimeout(poll, INTERVAL);
}

onEveryScreen(schedule);
