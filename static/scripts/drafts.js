// What is typed into a form stays there until it is saved, through any change of screen in this tab.

import { onEveryScreen } from "./screens.js";

const chosenFiles = new Map(); // these cannot be stored, and so last until the next page load

function fieldsOf(form) {
  return [...form.elements].filter((field) => field.name && field.matches("textarea, select, input:not([type=hidden], [type=password])"));
}

// `data-draft` tells apart the forms that share an address, such as those for two crops of one picture.
export function keyOf(field) {
  const path = new URL(field.form.getAttribute("action"), location).pathname;
  return `${path} ${field.form.dataset.draft ?? ""} ${field.name} ${field.type === "checkbox" ? field.value : ""}`;
}

function valueOf(field) {
  return field.type === "checkbox" ? field.checked : field.value;
}

function isChanged(field) {
  if (field.type === "checkbox") return field.checked !== field.defaultChecked;
  if (field.options) return field.selectedIndex !== Math.max(0, [...field.options].findIndex((option) => option.defaultSelected));
  return field.value !== field.defaultValue;
}

// The value that the edit started from goes with it, so that a colleague's change is still noticed.
function startOf(field) {
  return field.form.elements[field.form.dataset.was ?? `was_${field.name}`];
}

function read(key) {
  return JSON.parse(sessionStorage.getItem(key));
}

function keep(field) {
  const key = keyOf(field);
  if (field.type === "file") chosenFiles.set(key, [...field.files]);
  else if (isChanged(field)) sessionStorage.setItem(key, JSON.stringify({ value: valueOf(field), was: startOf(field)?.value }));
  else sessionStorage.removeItem(key);
  field.classList.toggle("unsaved", isChanged(field));
}

function restore(field) {
  const draft = read(keyOf(field));
  if (field.type === "file") {
    const transfer = new DataTransfer();
    for (const file of chosenFiles.get(keyOf(field)) ?? []) transfer.items.add(file);
    field.files = transfer.files;
  } else if (draft) {
    field[field.type === "checkbox" ? "checked" : "value"] = draft.value;
    const start = startOf(field);
    if (start && isChanged(field)) {
      start.dataset.present ??= start.value;
      start.value = draft.was;
    }
    keep(field);
  }
}

// Call it when a form is sent, and call its result once the server has the values.
export function sending(form) {
  const sent = fieldsOf(form).map((field) => [keyOf(field), valueOf(field)]);
  return () => {
    for (const [key, value] of sent) {
      const draft = read(key);
      chosenFiles.delete(key);
      if (draft && draft.value !== value) sessionStorage.setItem(key, JSON.stringify({ ...draft, was: value }));
      else sessionStorage.removeItem(key);
    }
  };
}

addEventListener("input", ({ target }) => {
  const form = target.form ?? target;
  if (form.matches("form[data-live]")) fieldsOf(form).forEach(keep);
}, { capture: true });

// Cancel puts back what the library holds. The fields have their values again only after the event.
addEventListener("reset", ({ target: form }) => {
  for (const start of form.querySelectorAll("[data-present]")) start.value = start.dataset.present;
  setTimeout(() => form.dispatchEvent(new Event("input")));
});

addEventListener("submit", ({ target }) => target.matches(".account") && sessionStorage.clear());
onEveryScreen(() => [...document.querySelectorAll("main form[data-live]")].flatMap(fieldsOf).forEach(restore));
