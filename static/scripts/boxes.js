// Drawing, moving and resizing boxes with a pointer. Each box mirrors the four numbers of its form.
// `#boxes` is an SVG element in the page's pixels, and its `data-limits` are the box that they must keep within.

import { onEveryScreen } from "./screens.js";

const SIDES = ["x", "y", "width", "height"];
const CORNERS = [[0, 0], [1, 0], [1, 1], [0, 1]]; // clockwise, so the opposite one is two on
const HANDLE_PIXELS = 8;

function formOf(group) {
  return document.getElementById(group.dataset.form);
}

function read(group) {
  return Object.fromEntries(SIDES.map((side) => [side, Math.max(0, Number(formOf(group).elements[side].value))]));
}

function write(group, box) {
  const form = formOf(group);
  for (const side of SIDES) form.elements[side].value = Math.round(box[side]);
  form.dispatchEvent(new Event("input"));
}

function corner(box, place) {
  const [across, down] = CORNERS[place % 4];
  return { x: box.x + across * box.width, y: box.y + down * box.height };
}

function draw(svg, group) {
  const [box, { a, b }] = [read(group), svg.getScreenCTM()];
  for (const side of SIDES) group.firstElementChild.setAttribute(side, box[side]);
  group.querySelectorAll("circle").forEach((handle, place) => {
    handle.setAttribute("cx", corner(box, place).x);
    handle.setAttribute("cy", corner(box, place).y);
    handle.setAttribute("r", box.width ? HANDLE_PIXELS / Math.hypot(a, b) : 0);
  });
}

// The nearest place for a box of this size, or for a point, that is within the limits.
function within(svg, { x, y, width = 0, height = 0 }) {
  const [left, top, across, down] = svg.dataset.limits.split(" ").map(Number);
  return { x: Math.max(left, Math.min(left + across - width, x)), y: Math.max(top, Math.min(top + down - height, y)) };
}

function onPage(svg, event) {
  return within(svg, new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse()));
}

// The box that a drag begun with `event` makes, as a function of where the pointer is.
function dragging(svg, group, event) {
  const [start, box] = [onPage(svg, event), read(group)];
  if (event.target.matches("rect")) {
    return ({ x, y }) => ({ ...box, ...within(svg, { ...box, x: box.x + x - start.x, y: box.y + y - start.y }) });
  }
  const handle = [...group.querySelectorAll("circle")].indexOf(event.target);
  const fixed = handle < 0 ? start : corner(box, handle + 2);
  return ({ x, y }) => ({
    x: Math.min(x, fixed.x),
    y: Math.min(y, fixed.y),
    width: Math.abs(x - fixed.x),
    height: Math.abs(y - fixed.y),
  });
}

function attend(svg) {
  for (const group of svg.querySelectorAll("[data-form]")) {
    group.append(...CORNERS.map(() => document.createElementNS(svg.namespaceURI, "circle")));
    const form = formOf(group);
    const update = () => {
      draw(svg, group);
      for (const part of [group, form]) part.classList.toggle("unsaved", Boolean(form.querySelector(".unsaved")));
    };
    form.addEventListener("input", update);
    update();
  }
  svg.addEventListener("pointerdown", (event) => {
    const group = event.target.closest("[data-form]") ?? svg.lastElementChild;
    const boxAt = dragging(svg, group, event);
    svg.setPointerCapture(event.pointerId);
    svg.onpointermove = (move) => write(group, boxAt(onPage(svg, move)));
    svg.onlostpointercapture = () => {
      svg.onpointermove = null;
      if (event.pointerType === "mouse") formOf(group).querySelector(".save").focus();
    };
  });
}

onEveryScreen(() => document.querySelectorAll("#boxes").forEach(attend));
