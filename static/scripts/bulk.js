// Ticking many pairs at once, and counting them.

import { onEveryScreen } from "./screens.js";

function attend(form) {
  const boxes = [...form.querySelectorAll("[type=checkbox]")];
  function count() {
    const ticked = boxes.filter((box) => box.checked).length;
    const weak = form.querySelectorAll("li:has(:checked) .match.weak").length;
    form.querySelector("output").textContent = `${ticked} of ${boxes.length} ticked${weak ? `, ${weak} of them weak` : ""}`;
    form.querySelector("output").classList.toggle("quiet", !weak);
    for (const button of form.querySelectorAll("[name=verdict]")) button.disabled = !ticked;
  }
  form.addEventListener("change", count);
  form.addEventListener("click", ({ target }) => {
    if (!target.dataset.tick) return;
    for (const box of boxes) box.checked = target.dataset.tick === "all";
    count();
  });
  form.querySelector(".ticking").hidden = false;
  count();
}

onEveryScreen(() => document.querySelectorAll("#bulk").forEach(attend));
