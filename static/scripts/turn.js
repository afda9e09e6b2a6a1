// Arrow keys and swipes lead to the previous and the next page or illustration.
// The reader's scripts import nothing, so a static copy can load them from file://, where modules are refused.

const SWIPE_PIXELS = 60;

function turn(direction) {
  const link = document.querySelector(`.steps a[rel=${direction}]`);
  if (link) location.assign(link.href);
}

addEventListener("keydown", (event) => {
  const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
  if (modified || event.defaultPrevented || event.target.closest("input, select, textarea")) return;
  if (event.key === "ArrowLeft") turn("prev");
  if (event.key === "ArrowRight") turn("next");
});

for (const surface of document.querySelectorAll("[data-swipe]")) {
  let start = null;
  surface.addEventListener("pointerdown", (event) => {
    const zoomed = surface.matches(".zoomed") || visualViewport.scale > 1;
    start = event.pointerType === "touch" && event.isPrimary && !zoomed ? event : null;
  });
  surface.addEventListener("pointerup", (event) => {
    if (!start) return;
    const [across, down] = [event.clientX - start.clientX, event.clientY - start.clientY];
    if (Math.abs(across) > Math.max(SWIPE_PIXELS, 2 * Math.abs(down))) turn(across > 0 ? "prev" : "next");
  });
}
