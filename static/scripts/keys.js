// A key presses the control that names it in `data-key`. Keys wait their turn while the screen is changing.

import { awaiting, unsaved, warn } from "./live.js";

const FIELDS = "textarea, select, input:not([type=checkbox], [type=file])";
const EDITING = ["Enter", "Escape", "Backspace", "ArrowLeft", "ArrowRight"];
const waiting = [];

// Digits go by their place on the keyboard too, since French ones need Shift for them.
function nameOf({ key, code, shiftKey }) {
  const digit = /^Digit(\d)$/.exec(code)?.[1];
  if (digit && key !== digit) return shiftKey ? `shift+${digit}` : digit;
  return key.toLowerCase();
}

function controlFor(event) {
  return document.querySelector(`[data-key~="${CSS.escape(nameOf(event))}"]`);
}

// Also for keys that waited behind the one that led into the field.
function type(field, key) {
  if (key === "Escape") document.getElementById("main").focus({ preventScroll: true });
  else if (key === "Enter") field.form.requestSubmit(field.form.querySelector("button"));
  else if (key === "Backspace") document.execCommand("delete");
  else if (key.length === 1) document.execCommand("insertText", false, key);
}

function press(event) {
  if (document.activeElement.matches(FIELDS)) return type(document.activeElement, event.key);
  const control = controlFor(event);
  if (!control?.matches(FIELDS)) return control?.click();
  control.focus();
  control.setSelectionRange(control.value.length, control.value.length);
}

function mustWait(event) {
  return awaiting || (unsaved && ["u", "y"].includes(nameOf(event))); // they speak of the decision that is being saved
}

function pressWaiting() {
  while (waiting.length && !mustWait(waiting[0])) press(waiting.shift());
}

function concernsUs(event) {
  if (event.target.closest(".map")) return false; // its arrows pan it
  if (waiting.length) return event.key.length === 1 || EDITING.includes(event.key);
  if (event.target.matches(FIELDS)) return event.key === "Escape" || (event.key === "Enter" && event.target.matches("[data-one-line]"));
  return Boolean(controlFor(event)) || ((awaiting || unsaved) && /^\S$/.test(event.key));
}

addEventListener("keydown", (event) => {
  if (!event.key || event.isComposing || event.altKey || event.ctrlKey || event.metaKey || !concernsUs(event)) return;
  event.preventDefault();
  if (event.repeat && (awaiting || !event.key.startsWith("Arrow"))) return; // held down, it would judge what no one has seen
  if (!waiting.length && event.target.matches(FIELDS)) return type(event.target, event.key);
  waiting.push(event);
  pressWaiting();
});

addEventListener("settled", pressWaiting);
addEventListener("failed", () => {
  if (waiting.length) warn(waiting.length > 1 ? `The ${waiting.length} keys after it were not carried out.` : "The key after it was not carried out.");
  waiting.length = 0;
});
