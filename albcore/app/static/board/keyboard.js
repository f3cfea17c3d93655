// All that the pointer does, by keys.
import { showStation, showTask } from "./board.js";
import { byId, say } from "./dom.js";
import { aim, held, homeOf, pickUp, putBack, putDown } from "./holding.js";
import { pinStation, pinTask } from "./inspector.js";
import { act, inTurn, labelOf, line, model, nameOf, select, stationOf, tasksAt, timeOf } from "./model.js";

const board = byId("board");
const STEPS = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity, ArrowUp: 1, ArrowDown: -1 };
const clamped = (value, least, most) => Math.max(least, Math.min(value, most));
const isVertical = (key) => key === "ArrowUp" || key === "ArrowDown";

export function goTo(task, at = null) {
  if (task === undefined) return;
  select(task, at);
  showTask(task);
  board.focus({ preventScroll: true });
  const where = stationOf(task) ? `station ${nameOf(stationOf(task))}` : "no station";
  say([`${labelOf(task)}, ${timeOf(task)}, ${where}`, ...(model.state.broken[task] ?? [])].join("; ") + ".");
}

// The tasks without a station count as one more column, left of the first station.
function walk(key) {
  const unplaced = line.tasks.map((_, task) => task).filter((task) => !stationOf(task));
  const all = [unplaced, ...model.state.stations.map((station) => station.tasks)];
  const columns = all.map((tasks, station) => ({ tasks, station })).filter(({ tasks }) => tasks.length);
  if (model.selected === null) return goTo(columns[0].tasks[0]);
  const column = columns.findIndex(({ station }) => station === (stationOf(model.selected) ?? 0));
  const place = columns[column].tasks.indexOf(model.selected) + (isVertical(key) ? STEPS[key] : 0);
  const { tasks, station } = columns[isVertical(key) ? column : clamped(column + STEPS[key], 0, columns.length - 1)];
  goTo(tasks[clamped(place, 0, tasks.length - 1)], station);
}

function carry(key, toNew) {
  const { task, target } = held;
  const [step, count] = [STEPS[key], model.state.stations.length];
  if (!target) return;
  if (isVertical(key)) {
    const order = [...(target.new ? [] : tasksAt(target.station).filter((other) => other !== task)), null];
    return aim({ ...target, before: order[clamped(order.indexOf(target.before) + step, 0, order.length - 1)] });
  }
  // A new station lies half-way between two others. Beyond either end of the line there is only a new one.
  const from = target.station - (target.new ? 0.5 : 0);
  const margin = line.isPhysical ? 0 : 0.5;
  const length = (toNew && margin > 0) === target.new ? 1 : 0.5;
  const to = Number.isFinite(step) ? clamped(from + step * length, 1 - margin, count + margin) : clamped(step, 1, count);
  aim(to === stationOf(task) ? homeOf(task) : { station: Math.ceil(to), new: to % 1 !== 0, before: null });
  showStation(Math.min(Math.ceil(to), count));
}

async function grabOrDrop() {
  if (held) {
    await putDown();
    showTask(model.selected);
  } else if (model.selected === null) {
    walk("Home");
  } else {
    pickUp(model.selected);
    aim(homeOf(model.selected));
  }
}

// These move the focus, so they cannot wait for their turn: the next key belongs to the new control.
const FOCUS = { "/": "search", c: "cycle-time", e: "equipment" };
const ACTIONS = { s: "solve", r: "repair", x: "stop" };

function stepFor({ key, shiftKey, target }) {
  const letter = key.toLowerCase();
  if (target === board && key in STEPS) return () => (held ? carry(key, shiftKey) : walk(key));
  if (target === board && (key === " " || key === "Enter")) return grabOrDrop;
  if (letter in ACTIONS) return () => held || act(ACTIONS[letter]);
  if (letter === "p") {
    return () => {
      if (held || !stationOf(model.selected)) return;
      return shiftKey ? pinStation(stationOf(model.selected)) : pinTask(model.selected, "station");
    };
  }
}

document.addEventListener("keydown", (event) => {
  if (!model.state || byId("keys").open || event.altKey) return;
  const letter = event.key.toLowerCase();
  const isTyping = event.target.matches("input:not([type=checkbox]), select");
  if (event.ctrlKey || event.metaKey) {
    const edits = event.target.matches("input:not([type=checkbox])") ? {} : { z: event.shiftKey ? "redo" : "undo", y: "redo" };
    const action = { s: "save", ...edits }[letter];
    if (!action) return;
    // What is being typed counts first. If it is refused, its message stays and nothing is saved.
    inTurn(() => (model.hasFailed = false));
    board.focus({ preventScroll: true });
    inTurn(() => held || model.hasFailed || act(action));
  } else if (event.key === "Escape") {
    if (event.target.matches(".fields input:not([type=checkbox])")) event.target.value = event.target.defaultValue;
    if (event.target.id === "cycle-time") event.target.value = model.state.cycleTime;
    inTurn(() => held && putBack());
    board.focus({ preventScroll: true });
  } else if (isTyping) {
    return;
  } else if (event.key === "?") {
    byId("keys").showModal();
  } else if (letter in FOCUS) {
    byId(FOCUS[letter])?.focus();
    byId(FOCUS[letter])?.select?.();
  } else {
    const step = stepFor(event);
    if (!step) return;
    inTurn(step);
  }
  event.preventDefault();
});

document.addEventListener("focusin", ({ target }) => held && target !== board && putBack());
