// Puts the server's rows on the board, and marks pins, broken rules and the chosen task on them.
import { byId, element, mark, setHtml } from "./dom.js";
import { labelOf, line, model, on, rowsInView, stationOf, timeOf } from "./model.js";

const board = byId("board");
const overview = byId("overview");
const scroller = byId("scroller");
const BADGE = 11;
let shapes = new Map();

export const shapesOf = (task) => shapes.get(task) ?? [];
export const columnsOf = (station) => [...board.querySelectorAll(`[data-column="${station}"]`)];
export const sliverOf = (station) => overview.children[station - 1];

export function stationsInView() {
  const rows = rowsInView().map((index) => board.children[index]);
  return rows.flatMap((row) => [...row.querySelectorAll(".column")].map((column) => Number(column.dataset.column)));
}

export function showStation(station) {
  columnsOf(station)[0]?.scrollIntoView({ block: "nearest" });
}

export function showTask(task) {
  if (stationOf(task)) showStation(stationOf(task));
  shapesOf(task)[0]?.scrollIntoView({ block: "nearest" });
}

function fill(parent, count, make) {
  while (parent.children.length > count) parent.lastChild.remove();
  while (parent.children.length < count) parent.append(make());
}

// A pin stands at the right edge of its block, and the sign of a broken rule at the left.
function addBadge(shape, isPin) {
  const box = shape.querySelector(".box");
  if (!box) return;
  const [width, height] = ["width", "height"].map((name) => Number(box.getAttribute(name)));
  const badge = document.createElementNS(shape.namespaceURI, isPin ? "use" : "text");
  const attributes = isPin
    ? { href: "#pin", x: width - BADGE - 2, y: (height - BADGE) / 2, width: BADGE, height: BADGE }
    : { x: 18, y: height / 2 + 5 };
  for (const [name, value] of Object.entries({ class: "badge", ...attributes })) badge.setAttribute(name, value);
  badge.textContent = isPin ? "" : "!";
  shape.append(badge);
}

function drawOverview(stations, isBroken) {
  overview.hidden = board.children.length < 3;
  fill(overview, overview.hidden ? 0 : stations.length, () => element("i"));
  [...overview.children].forEach((sliver, index) => {
    sliver.style.setProperty("--share", `${100 * stations[index].share}%`);
    sliver.classList.toggle("broken", isBroken(stations[index]));
  });
}

function markView() {
  if (!overview.hidden) mark("in-view", stationsInView().map(sliverOf));
}

on("state", () => {
  const { rows, stations, broken, pins, conflict, parts } = model.state;
  const hadReasons = byId("no-plan").hasChildNodes();
  for (const [id, html] of Object.entries(parts)) setHtml(byId(id), html);
  if (parts["no-plan"] && !hadReasons) scroller.scrollTop = 0;
  fill(board, rows.length, () => element("div", { class: "row" }));
  rows.forEach((html, index) => html !== null && setHtml(board.children[index], html));
  document.body.classList.toggle("hopeless", !model.parts.length && Boolean(parts["no-plan"]));
  board.classList.toggle("filling", Boolean(scroller.querySelector(".waiting")));
  for (const badge of board.querySelectorAll(".badge")) badge.remove();
  shapes = new Map();
  for (const shape of scroller.querySelectorAll("[data-task]")) {
    const task = Number(shape.dataset.task);
    shapes.set(task, [...shapesOf(task), shape]);
  }
  const columns = [...board.querySelectorAll(".column")];
  const columnsThat = (key) => columns.filter((column) => stations[column.dataset.column - 1]?.[key]);
  const brokenShapes = Object.keys(broken).map(Number).flatMap(shapesOf);
  mark("broken", [...brokenShapes, ...columnsThat("isBroken")]);
  mark("pinned", columnsThat("isPinned"));
  mark("conflict", conflict.flatMap(shapesOf));
  for (const shape of brokenShapes) addBadge(shape, false);
  for (const shape of Object.keys(pins).map(Number).flatMap(shapesOf)) addBadge(shape, true);
  drawOverview(stations, (station) => station.isBroken || station.tasks.some((task) => task in broken));
  requestAnimationFrame(markView);
});

on("selection", () => {
  const task = line.tasks[model.selected];
  mark("current", shapesOf(model.selected));
  mark("predecessor", task?.predecessors.flatMap(shapesOf) ?? []);
  mark("successor", task?.successors.flatMap(shapesOf) ?? []);
});

// A block may be too small for its name.
board.addEventListener("pointerover", ({ target }) => {
  const task = target.closest("[data-task]")?.dataset.task;
  const lines = task && !model.isHolding ? [`${labelOf(task)}, ${timeOf(task)}`, ...(model.state.broken[task] ?? [])] : [];
  board.title = lines.join("\n");
});
scroller.addEventListener("scroll", markView, { passive: true });
overview.addEventListener("click", ({ target }) => showStation([...overview.children].indexOf(target) + 1));
