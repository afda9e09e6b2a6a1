// Marks on a page of a static copy the words that its search page has found. The address gives their places.

function markWords(stage, asked) {
  const words = JSON.parse(stage.dataset.words);
  const places = (asked.get("marks") ?? "").split("-").filter((place) => words[place]).map(Number);
  if (!places.length) return;
  const svg = stage.querySelector("svg");
  const group = document.createElementNS(svg.namespaceURI, "g");
  group.classList.add("found");
  for (const [, x, y, width, height] of places.map((place) => words[place])) {
    const [frame, margin] = [group.appendChild(document.createElementNS(svg.namespaceURI, "rect")), height / 6];
    const box = { x: x - margin, y: y - margin, width: width + 2 * margin, height: height + 2 * margin };
    for (const [name, value] of Object.entries(box)) frame.setAttribute(name, value);
  }
  svg.prepend(group);

  const transcript = Object.assign(document.querySelector(".transcript"), { open: true });
  transcript.querySelector("p").replaceChildren(...words.flatMap(([text], place) => [
    places.includes(place) ? Object.assign(document.createElement("mark"), { textContent: text }) : text,
    " ",
  ]));
  const notice = Object.assign(document.getElementById("marked"), { hidden: false });
  const forms = new Set(places.map((place) => words[place][0].replace(/[.,;:!?]+$/, "")));
  notice.querySelector("span").textContent = [...forms].map((form) => `“${form}”`).join(", ");
  notice.querySelector("a").search = new URLSearchParams({ q: asked.get("q") ?? "" });
}

markWords(document.getElementById("stage"), new URLSearchParams(location.search));
