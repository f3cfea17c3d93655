// Finds tasks by id or name.
import { shapesOf } from "./board.js";
import { byId, element, mark } from "./dom.js";
import { goTo } from "./keyboard.js";
import { labelOf, line, nameOf, on, stationOf } from "./model.js";

const MOST_LISTED = 10;
const input = byId("search");
const list = byId("found");
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const labels = line.tasks.map((_, task) => folded(labelOf(task)));
let found = [];
let active = 0;

function search() {
  const query = folded(input.value).trim();
  const words = query.split(/\s+/);
  const isExact = (task) => folded(line.tasks[task].id) === query;
  found = query ? [...labels.keys()].filter((task) => words.every((word) => labels[task].includes(word))) : [];
  found.sort((one, other) => isExact(other) - isExact(one));
  active = 0;
  draw();
}

function draw() {
  const isSearching = input.value.trim() !== "";
  const entries = found.slice(0, MOST_LISTED).map((task, index) => {
    const where = element("span", { class: "muted" }, stationOf(task) ? `station ${nameOf(stationOf(task))}` : "no station");
    const attributes = { id: `found-${index}`, role: "option", "aria-selected": String(index === active) };
    return element("li", { ...attributes, "data-found": task }, element("span", {}, labelOf(task)), where);
  });
  const rest = found.length > MOST_LISTED ? `and ${found.length - MOST_LISTED} more` : !found.length && "No task is called that.";
  list.replaceChildren(...entries, ...(rest ? [element("li", { class: "muted" }, rest)] : []));
  list.hidden = !isSearching;
  input.ariaExpanded = String(isSearching);
  input.setAttribute("aria-activedescendant", found.length ? `found-${active}` : "");
  byId("board").classList.toggle("searching", isSearching);
  mark("found", found.flatMap(shapesOf));
}

on("state", () => list.hidden || draw());
input.addEventListener("input", search);
input.addEventListener("blur", () => {
  input.value = "";
  search();
});
input.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const count = Math.min(found.length, MOST_LISTED);
  if (!count || (!step && event.key !== "Enter")) return;
  event.preventDefault();
  if (!step) return goTo(found[active]);
  active = (active + step + count) % count;
  draw();
});
list.addEventListener("mousedown", (event) => {
  event.preventDefault();
  const entry = event.target.closest("[data-found]");
  if (entry) goTo(Number(entry.dataset.found));
});
