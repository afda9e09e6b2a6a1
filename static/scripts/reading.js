// The page of an illustration or of a book: turning, the slider, a plate's figures, and sharing.
// The reader's scripts import nothing, so a static copy can load them from file://, where modules are refused.

const SWIPE_PIXELS = 60;

// Arrow keys and swipes lead to the neighbours. In a book that runs from right to left, the next is on the left.
function turn(side) {
  const isForward = (side === "right") !== Boolean(document.querySelector(".steps[dir=rtl]"));
  const link = document.querySelector(`.steps a[rel=${isForward ? "next" : "prev"}]`);
  if (link) location.assign(link.href);
}

function turnByKey(event) {
  const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
  if (modified || event.defaultPrevented || event.target.closest("input, select, textarea, .map")) return;
  if (event.key === "ArrowLeft") turn("left");
  if (event.key === "ArrowRight") turn("right");
}

function turnBySwipe(surface) {
  let start = null;
  surface.addEventListener("pointerdown", (event) => {
    const zoomed = surface.matches(".zoomed") || visualViewport.scale > 1;
    start = event.pointerType === "touch" && event.isPrimary && !zoomed ? event : null;
  });
  surface.addEventListener("pointerup", (event) => {
    if (!start) return;
    const [across, down] = [event.clientX - start.clientX, event.clientY - start.clientY];
    if (Math.abs(across) > Math.max(SWIPE_PIXELS, 2 * Math.abs(down))) turn(across > 0 ? "left" : "right");
  });
}

// The page opens with the slider, if the server can lay the photograph over the illustration.
function offerSlider(button) {
  const slider = document.getElementById("slider");
  const over = Object.assign(new Image(), { className: "over", alt: "", src: button.dataset.aligned });
  const range = slider.querySelector("input");
  const split = () => slider.style.setProperty("--split", `${range.value}%`);

  function show(sliding) {
    slider.hidden = !sliding;
    button.textContent = sliding ? "See side by side" : "Compare with a slider";
    split();
  }

  over.addEventListener("load", () => {
    range.before(over);
    button.hidden = false;
    show(true);
  });
  range.addEventListener("input", split);
  addEventListener("pageshow", split); // after Back, the browser may have set the control
  button.addEventListener("click", () => {
    show(slider.hidden);
    if (!slider.hidden) range.focus({ preventScroll: true });
  });
}

// Pointing at a subject of a plate, or at one of its figures, marks both. A tap or a click keeps the mark.
function markFigures(legend) {
  let kept = null;
  const subjectAt = (event) => event.target.closest("[data-subject]")?.dataset.subject ?? null;

  function mark(subject) {
    for (const part of legend.querySelectorAll("[data-subject]")) {
      part.classList.toggle("marked", part.dataset.subject === subject);
      part.querySelector("button")?.setAttribute("aria-pressed", part.dataset.subject === kept);
    }
  }

  legend.addEventListener("pointerover", (event) => event.pointerType === "touch" || mark(subjectAt(event) ?? kept));
  legend.addEventListener("pointerleave", () => mark(kept));
  legend.addEventListener("focusin", (event) => mark(subjectAt(event) ?? kept));
  legend.addEventListener("click", (event) => {
    if (event.target.closest("a")) return;
    kept = subjectAt(event) === kept ? null : subjectAt(event);
    mark(kept);
    if (event.target.closest("g")) legend.querySelector("li.marked")?.scrollIntoView({ block: "nearest", behavior: "smooth" });
  });
}

// Only a secure page may share or copy. On any other, the address is shown for copying by hand.
function offerSharing(button) {
  const url = document.querySelector("link[rel=canonical]")?.href ?? location.href;
  const copy = () => navigator.clipboard.writeText(url).then(() => (button.nextElementSibling.textContent = "The link is copied"));
  button.hidden = false;
  button.addEventListener("click", async () => {
    try {
      await (navigator.share ? navigator.share({ title: document.title, url }) : copy());
    } catch (error) {
      if (error.name !== "AbortError") prompt("Copy this link:", url);
    }
  });
  button.addEventListener("blur", () => (button.nextElementSibling.textContent = ""));
}

addEventListener("keydown", turnByKey);
document.querySelectorAll("[data-swipe]").forEach(turnBySwipe);
document.querySelectorAll("#compare[data-aligned]").forEach(offerSlider);
document.querySelectorAll(".legend").forEach(markFigures);
if (location.protocol !== "file:") document.querySelectorAll(".share button").forEach(offerSharing);
