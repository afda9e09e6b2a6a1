// Search in a static copy, whose search page holds all that can be found. The address alone says what is shown.

const SPELT_OUT = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l" };
const LONGEST_ENDING = 3;
const WORDS_BEFORE = 8;
const EXCERPT_WORDS = 28;
const BROKEN = /[-‐¬⸗\u00ad]$/; // by the end of a line
const UNDATED = "9990";

const results = document.getElementById("results");
const vocabulary = JSON.parse(results.dataset.vocabulary);
const stems = new Map(Object.entries(vocabulary.stems).map(([language, forms]) => [language, new Map(Object.entries(forms))]));
const asked = new URLSearchParams(location.search);
const query = (asked.get("q") ?? "").trim();
const cards = [...results.querySelectorAll("#everything li")];

function wordsOf(text) {
  const folded = text.normalize("NFKD").toLowerCase().replace(/\p{M}/gu, "").replace(/[ßæœøł]/g, (letter) => SPELT_OUT[letter]);
  return folded.replace(/(?<=\p{L})['’ʼ]s\b/gu, "").match(/[\p{L}\p{N}]+/gu) ?? [];
}

// The export gives the stem of each word in the books. Another word is taken for one of those with a short ending.
function stemOf(word, language) {
  const known = stems.get(language) ?? new Map();
  if (known.has(word)) return known.get(word);
  const isFormOf = (root) => word.startsWith(root) && word.length - root.length <= Math.min(LONGEST_ENDING, root.length / 2);
  const roots = [...new Set(known.values())].filter((stem) => isFormOf(stem.replace(/i$/, ""))); // as in "galleri"
  return roots.sort((one, other) => other.length - one.length)[0] ?? word;
}

const typed = wordsOf(query);
const telling = typed.filter((word) => !vocabulary.common.includes(word));
const words = telling.length ? telling : typed;
const wantedStems = new Map([...stems.keys()].map((language) => [language, words.map((word) => stemOf(word, language))]));

function stemsIn(text, language) {
  return wordsOf(text).map((word) => stems.get(language)?.get(word) ?? word);
}

function hasAll(text, language) {
  const found = stemsIn(text, language);
  return (wantedStems.get(language) ?? words).every((stem) => found.includes(stem));
}

function startsAll(text) {
  const found = wordsOf(text);
  return words.every((word) => found.some((other) => other.startsWith(word)));
}

// "Fig. 3" and "figure 3" ask for a number, however the book shortens the word.
function isNumbered(text) {
  const [word, number] = wordsOf(text);
  return typed.length === 2 && number === typed[1] && /^(\d|[ivxlc]+$)/.test(number) && (word.startsWith(typed[0]) || typed[0].startsWith(word));
}

function isOfDecade({ dataset }) {
  return !asked.get("decade") || dataset.decade === asked.get("decade").replace("undated", UNDATED);
}

function isOfType({ dataset }) {
  return !asked.get("type") || dataset.type === asked.get("type");
}

function fill(id, items) {
  const section = document.getElementById(id);
  section.querySelector("ul").replaceChildren(...items);
  section.hidden = !items.length;
  return items.length;
}

function findPictures() {
  const left = new Set(cards.filter(isOfDecade).filter(isOfType));
  const take = (test) => [...left].filter((card) => test(card.dataset) && left.delete(card));
  let captioned = take((card) => isNumbered(card.words));
  if (!captioned.length) captioned = take((card) => hasAll(card.words, card.language));
  if (!captioned.length) captioned = take((card) => startsAll(card.words));
  const showing = take((card) => hasAll(card.shows, "en"));
  const titled = captioned.length ? [] : take((card) => startsAll(`${card.words} ${card.title}`));
  const count = fill("captions", captioned) + fill("showing", showing) + fill("titles", titled);
  document.getElementById("everything").hidden = true;
  document.getElementById("pictures").hidden = !count;
  return count;
}

// The places of the wanted words on a page, or none unless it has them all.
function marksOn(tokens, language) {
  const [wanted, found, marks] = [wantedStems.get(language), new Set(), new Set()];
  tokens.forEach((token, place) => {
    const forms = [[token, [place]]];
    if (place && BROKEN.test(tokens[place - 1])) forms.push([tokens[place - 1].slice(0, -1) + token, [place - 1, place]]);
    for (const [text, places] of forms) {
      for (const stem of stemsIn(text, language).filter((stem) => wanted.includes(stem))) {
        found.add(stem);
        places.forEach((at) => marks.add(at));
      }
    }
  });
  return wanted.every((stem) => found.has(stem)) ? [...marks].sort((one, other) => one - other) : [];
}

function showPassage(item) {
  const tokens = item.dataset.words.split(" ");
  const marks = marksOn(tokens, item.dataset.language);
  if (!marks.length) return false;
  const start = Math.max(0, marks[0] - WORDS_BEFORE);
  const excerpt = tokens.slice(start, start + EXCERPT_WORDS).flatMap((token, offset) => [
    marks.includes(start + offset) ? Object.assign(document.createElement("mark"), { textContent: token }) : token,
    " ",
  ]);
  item.querySelector(".name").replaceChildren("… ", ...excerpt, "…");
  item.querySelector("a").search = new URLSearchParams({ q: query, marks: marks.join("-") });
  return true;
}

function search() {
  const within = (id) => [...results.querySelectorAll(`#${id} li`)].filter(isOfDecade);
  const pagesOfType = new Set(cards.filter(isOfType).map((card) => card.dataset.page));
  const pages = within("passages").filter((page) => !asked.get("type") || pagesOfType.has(page.dataset.page));
  const books = within("books").filter(({ dataset }) => hasAll(dataset.words, dataset.language));
  const count = findPictures() + fill("books", books) + fill("passages", pages.filter(showPassage));
  results.querySelector("[role=status]").textContent = count ? "" : `Nothing was found for “${query}”.`;
  document.title = document.title.replace("Search", () => query);
}

const form = results.querySelector("form");
form.hidden = false;
// After Back the browser may put back what was typed last, which is not what this page shows.
addEventListener("pageshow", () => form.querySelectorAll("[name]").forEach((field) => (field.value = asked.get(field.name) ?? "")));
if (words.length) search();
