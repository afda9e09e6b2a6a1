// A key presses the control that names it in `data-key`.

import { whenSaved } from "./live.js";

function control(key) {
  return document.querySelector(`[data-key="${CSS.escape(key)}"]`);
}

addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  const typing = event.target.closest("input, select, textarea");
  if (!key || typing || event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.repeat && !key.startsWith("arrow")) return; // a key held down must not judge what no one has seen
  if (key === "u") whenSaved(() => control(key)?.click()); // it undoes the decision that is being saved
  else control(key)?.click();
});
