// Search in a static copy: hides the illustrations that lack any of the words.

const SPELT_OUT = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l" };

function fold(text) {
  return text.normalize("NFKD").toLowerCase().replace(/\p{M}/gu, "").replace(/[ßæœøł]/g, (letter) => SPELT_OUT[letter]);
}

const field = document.querySelector("[role=search] input");
const cards = [...document.querySelectorAll(".sheet li")].map((card) => [card, fold(card.querySelector(".name").textContent)]);

function narrow() {
  const words = fold(field.value).match(/[\p{L}\p{N}]+/gu) ?? [];
  for (const [card, caption] of cards) card.hidden = !words.every((word) => caption.includes(word));
  const shown = cards.filter(([card]) => !card.hidden).length;
  document.querySelector("[role=status]").textContent = `${shown} of ${cards.length}`;
}

field.value = new URLSearchParams(location.search).get("q") ?? "";
field.addEventListener("input", narrow);
field.parentElement.hidden = false;
narrow();
