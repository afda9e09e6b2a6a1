// Zoom, pan and turn a page, by wheel, drag, pinch, double click, buttons and keys.

const MAX_SCALE = 10;
const STEP = 1.6;
const KEY_PIXELS = 80;
const DRAG_PIXELS = 5; // less than this is a click
const PANS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

const stage = document.getElementById("stage");
const leaf = stage.querySelector(".leaf");
const scan = stage.querySelector("img");
const paper = stage.querySelector("svg").viewBox.baseVal;
const view = { scale: 1, x: 0, y: 0, degrees: 0 }; // x and y: of the page's centre from the stage's
const pointers = new Map();
let travelled = 0;

function clamp(value, least, most) {
  return Math.min(most, Math.max(least, value));
}

function pan(across, down) {
  const fit = (width, height) => Math.min(stage.clientWidth / width, stage.clientHeight / height);
  const [width, height] = view.degrees % 180 ? [paper.height, paper.width] : [paper.width, paper.height];
  const fitted = fit(width, height) * view.scale;
  const slackX = Math.max(0, width * fitted - stage.clientWidth) / 2;
  const slackY = Math.max(0, height * fitted - stage.clientHeight) / 2;
  view.x = clamp(view.x + across, -slackX, slackX);
  view.y = clamp(view.y + down, -slackY, slackY);
  leaf.style.transform = `translate(${view.x}px, ${view.y}px) rotate(${view.degrees}deg) scale(${fitted / fit(paper.width, paper.height)})`;
  stage.classList.toggle("zoomed", view.scale > 1);
}

// What lies under `point` stays there.
function zoom(factor, point) {
  const frame = stage.getBoundingClientRect();
  const x = point ? point.clientX - frame.x - frame.width / 2 : 0;
  const y = point ? point.clientY - frame.y - frame.height / 2 : 0;
  const scale = clamp(view.scale * factor, 1, MAX_SCALE);
  const growth = scale / view.scale - 1;
  view.scale = scale < 1.001 ? 1 : scale;
  pan((view.x - x) * growth, (view.y - y) * growth);
  if (view.scale > 1 && scan.getAttribute("src") !== scan.dataset.full) scan.src = scan.dataset.full;
}

function turnClockwise() {
  view.degrees = (view.degrees + 90) % 360;
  [view.x, view.y] = [-view.y, view.x];
  pan(0, 0);
}

function distance(a, b) {
  return Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
}

stage.addEventListener("wheel", (event) => {
  if (view.scale === 1 && event.deltaY >= 0 && !event.ctrlKey) return; // the window scrolls as usual
  event.preventDefault();
  zoom(Math.exp(-clamp(event.deltaY, -30, 30) / 120), event);
});
stage.addEventListener("dblclick", (event) => zoom(view.scale > 1 ? 0 : STEP ** 2, event));
stage.addEventListener("dragstart", (event) => event.preventDefault());
stage.addEventListener("click", (event) => event.detail && travelled > DRAG_PIXELS && event.preventDefault());
stage.addEventListener("pointerdown", (event) => {
  pointers.set(event.pointerId, event);
  travelled = 0;
});
addEventListener("pointermove", (event) => {
  const before = pointers.get(event.pointerId);
  if (!before) return;
  pointers.set(event.pointerId, event);
  travelled += distance(before, event);
  const other = [...pointers.values()].find((pointer) => pointer !== event);
  if (other) zoom(distance(event, other) / (distance(before, other) || 1), other);
  else pan(event.clientX - before.clientX, event.clientY - before.clientY);
});
for (const end of ["pointerup", "pointercancel"]) addEventListener(end, (event) => pointers.delete(event.pointerId));
addEventListener("resize", () => pan(0, 0));

// On the document, so that it comes before the keys that turn the page.
document.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey || event.target.closest("input")) return;
  const factor = { "+": STEP, "=": STEP, "-": 1 / STEP, 0: 0, Escape: 0 }[event.key];
  if (factor !== undefined) zoom(factor);
  if (event.key === "r") turnClockwise();
  if (view.scale > 1 && event.key in PANS) {
    event.preventDefault();
    pan(...PANS[event.key].map((sign) => sign * KEY_PIXELS));
  }
});

for (const button of document.querySelectorAll("[data-zoom]")) {
  button.addEventListener("click", () => zoom(button.dataset.zoom === "in" ? STEP : 1 / STEP));
}
document.getElementById("rotate").addEventListener("click", turnClockwise);
document.getElementById("zoom-buttons").hidden = false;
