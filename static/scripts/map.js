// Maps, with Leaflet. Neither it nor any tile is loaded until a map is opened.
// Pins come from the server where the map names `data-pins`, and otherwise from the list `#places`.
// A map with `data-field` lets a curator choose a point, which goes into that field.

const MERGE_PIXELS = 44; // pins that are nearer to each other become one
const IN_POPUP = 4;
const STREET_ZOOM = 16;
const MAX_ZOOM = 19;
const WORLD = [[-85, -180], [85, 180]];

let leaflet;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function loadLeaflet({ script, style }) {
  const load = (tag) => new Promise((onload, onerror) => document.head.append(Object.assign(tag, { onload, onerror })));
  leaflet ??= Promise.all([load(element("script", { src: script })), load(element("link", { rel: "stylesheet", href: style }))]);
  return leaflet;
}

function numbers(text) {
  return text.split(",").map(Number);
}

function listedPins() {
  return [...document.querySelectorAll("#places > li")].map((item) => {
    const [latitude, longitude] = numbers(item.dataset.at);
    return { latitude, longitude, illustrations: 1, is_one_spot: true, item };
  });
}

async function servedPins(map, address) {
  const view = map.getBounds().pad(0.1);
  const within = (degrees, most) => Math.min(most, Math.max(-most, degrees));
  const url = new URL(address, location);
  url.searchParams.set("area", [within(view.getSouth(), 90), within(view.getWest(), 180), within(view.getNorth(), 90), within(view.getEast(), 180)]);
  return (await (await fetch(url)).json()).pins;
}

function isCamera(pin) {
  return Boolean(pin.item?.matches("[data-camera]"));
}

// Each group gathers round its largest pin.
function cluster(map, pins) {
  const groups = [];
  const view = map.getBounds().pad(0.5);
  for (const pin of pins.sort((one, other) => other.illustrations - one.illustrations)) {
    const at = L.latLng(pin.latitude, pin.longitude);
    if (!view.contains(at)) continue;
    const point = map.project(at);
    const near = groups.find((group) => isCamera(group.pins[0]) === isCamera(pin) && group.point.distanceTo(point) < MERGE_PIXELS);
    if (near) near.pins.push(pin);
    else groups.push({ at, point, pins: [pin] });
  }
  return groups;
}

function edgesOf(pins) {
  const areas = pins.map((pin) => pin.area ?? [pin.latitude, pin.longitude, pin.latitude, pin.longitude]);
  return [Math.min, Math.min, Math.max, Math.max].map((extreme, edge) => extreme(...areas.map((area) => area[edge])));
}

// The entries are those of the list, so their text has been escaped by the server.
async function popupOf(pins, count) {
  const list = element("ul", { className: "sights" });
  if (pins[0].item) {
    list.append(...pins.map((pin) => pin.item.cloneNode(true)));
    list.querySelectorAll("[hidden]").forEach((part) => (part.hidden = false));
    return list;
  }
  const address = `?area=${edgesOf(pins)}`;
  const page = new DOMParser().parseFromString(await (await fetch(address)).text(), "text/html");
  list.append(...[...page.querySelectorAll("#places > li")].slice(0, IN_POPUP));
  if (count > IN_POPUP) list.append(element("li", {}, element("a", { href: address }, `List all ${count.toLocaleString("en")} illustrations here`)));
  return list;
}

function markerOf(map, { at, pins }) {
  const count = pins.reduce((sum, pin) => sum + pin.illustrations, 0);
  const [south, west, north, east] = edgesOf(pins);
  const isOneSpot = pins.every((pin) => pin.is_one_spot && at.equals([pin.latitude, pin.longitude], 0.0003));
  const opens = isOneSpot || map.getZoom() >= MAX_ZOOM;
  const label = count > 1 ? new Intl.NumberFormat("en", { notation: "compact" }).format(count) : "";
  const size = count > 1 ? 38 : 26;
  const icon = L.divIcon({ className: `pin ${isCamera(pins[0]) ? "camera" : ""}`, html: element("span", {}, label), iconSize: [size, size] });
  const name = count > 1 ? `${label} illustrations` : (pins[0].item?.dataset.name ?? "One illustration");
  async function activate() {
    if (!opens) {
      const zoom = Math.min(MAX_ZOOM, map.getBoundsZoom([[south, west], [north, east]], false, [80, 80]));
      return map.setView(L.latLngBounds([south, west], [north, east]).getCenter(), Math.max(zoom, map.getZoom() + 1));
    }
    const content = await popupOf(pins, count);
    L.popup({ minWidth: 220, maxWidth: 260, maxHeight: map.getSize().y - 90, offset: [0, -6] }).setLatLng(at).setContent(content).openOn(map);
    content.querySelector("a")?.focus({ preventScroll: true });
  }
  return L.marker(at, { icon, title: opens ? name : `${name}: zoom in`, zIndexOffset: isCamera(pins[0]) ? -100 : 0 })
    .on("add", ({ target }) => target.getElement().setAttribute("aria-label", target.options.title))
    .on("click", activate)
    .on("keypress", ({ originalEvent }) => ["Enter", " "].includes(originalEvent.key) && activate());
}

function showPins(map, frame) {
  const layer = L.layerGroup().addTo(map);
  let latest = 0;
  async function draw() {
    const turn = ++latest;
    const pins = frame.dataset.pins ? await servedPins(map, frame.dataset.pins).catch(() => null) : listedPins();
    if (!pins || turn !== latest) return;
    layer.clearLayers();
    for (const group of cluster(map, pins)) layer.addLayer(markerOf(map, group));
  }
  const [south, west, north, east] = frame.dataset.bounds ? numbers(frame.dataset.bounds) : edgesOf(listedPins());
  const left = history.state?.view; // so that Back returns to where the reader was
  if (left) map.setView(left.centre, left.zoom);
  else map.fitBounds([[south, west], [north, east]], { padding: [40, 40], maxZoom: STREET_ZOOM });
  map.on("moveend", () => {
    history.replaceState({ view: { centre: map.getCenter(), zoom: map.getZoom() } }, "");
    draw();
  });
  draw();
}

function letChoose(map, field) {
  const marker = L.marker([0, 0], { icon: L.divIcon({ className: "pin", iconSize: [26, 26] }), interactive: false, keyboard: false });
  const start = numbers(field.value || field.dataset.otherwise || "");
  if (start.length === 2 && !start.some(Number.isNaN)) marker.setLatLng(start).addTo(map.setView(start, STREET_ZOOM));
  else map.fitWorld();
  map.on("click", ({ latlng }) => {
    marker.setLatLng(latlng).addTo(map);
    field.value = [latlng.lat, latlng.wrap().lng].map((degrees) => degrees.toFixed(5)).join(", ");
    field.dispatchEvent(new Event("input", { bubbles: true }));
  });
}

function creditOf({ credit }) {
  const link = credit.includes("OpenStreetMap") && { href: "https://www.openstreetmap.org/copyright" };
  return element(link ? "a" : "span", link || {}, credit).outerHTML;
}

async function openMap(frame) {
  await loadLeaflet(frame.dataset);
  frame.hidden = false;
  const map = L.map(frame, { minZoom: 1, maxZoom: MAX_ZOOM });
  map.attributionControl.setPrefix(false);
  // The site sends other hosts no referrer, but OpenStreetMap serves tiles only with one.
  L.tileLayer(frame.dataset.tiles, { attribution: creditOf(frame.dataset), maxZoom: MAX_ZOOM, bounds: WORLD, noWrap: true, referrerPolicy: "strict-origin" }).addTo(map);
  if (frame.dataset.field) letChoose(map, document.getElementById(frame.dataset.field));
  else showPins(map, frame);
}

function offerMaps() {
  for (const frame of document.querySelectorAll(".map")) {
    const button = frame.previousElementSibling;
    if (!button?.matches(".open-map")) {
      openMap(frame);
      continue;
    }
    button.hidden = false;
    button.addEventListener("click", async () => {
      button.hidden = true;
      await openMap(frame);
      frame.focus();
    });
  }
}

addEventListener("screen", offerMaps); // the curator's screens change without a page being loaded
offerMaps();
