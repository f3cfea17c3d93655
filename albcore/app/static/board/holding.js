// A task between picking up and putting down, by pointer or by keyboard. The server says what each station would do.
import { columnsOf, shapesOf, sliverOf, stationsInView } from "./board.js";
import { byId, mark, say } from "./dom.js";
import { act, labelOf, line, model, nameOf, partOf, post, select, stationOf, tasksAt } from "./model.js";

const VERDICTS = ["fits", "overloads", "breaks"];
const MOST_ASKED = 40;

// `target` has `station`, `new`, `before` and `place`. `trials` holds the server's answers, by the key of their targets.
export let held = null;
const keyOf = (target) => `${target.new ? "new " : ""}${target.station} ${target.place} ${model.state.isOrdered ? target.before : ""}`;
const isHome = (hold, target) => keyOf(target) === keyOf(homeOf(hold.task));
const isSameStation = (hold, target) => !target.new && target.station === stationOf(hold.task);

export function pickUp(task) {
  held = { task, target: null, trials: new Map(), isAsking: false };
  model.isHolding = true;
  clearMarks();
  byId("scroller").classList.add("holding");
  mark("held", shapesOf(task));
  aim(null);
}

export function aim(target) {
  held.target = target &&= { place: null, ...target };
  const gaps = target?.new ? [...byId("board").querySelectorAll(`[data-gap="${target.station}"]`)] : [];
  mark("target", target && !target.new ? columnsOf(target.station) : gaps);
  const places = target?.place == null ? [] : [...byId("board").querySelectorAll(`[data-of="${target.station}"]`)];
  mark("chosen", places.filter((each) => each.dataset.place === target.place));
  mark("before", model.state.isOrdered && target ? shapesOf(target.before) : []);
  describe();
  ask(held);
}

function clearMarks() {
  for (const name of ["held", "target", "chosen", "before"]) mark(name, []);
  for (const each of document.querySelectorAll(".column, #overview i")) each.classList.remove(...VERDICTS);
  byId("scroller").classList.remove("holding");
}

function letGo() {
  model.isHolding = false;
  held = null;
}

export function putBack() {
  letGo();
  clearMarks();
  say("");
}

// The marks stay until the answer is there, so that the board is painted once and does not flicker.
export async function putDown() {
  if (!held?.target) return putBack();
  const { task, target } = held;
  letGo();
  await act("move", { task, ...target }, () => held || clearMarks());
  if (line.batch) select(task, target.station);
}

function describe() {
  const { task, target, trials } = held;
  if (!target || isHome(held, target)) {
    return say(`Holding ${labelOf(task)}. The rules allow the stations with ✓; "full" ones would go over the cycle.`);
  }
  const where = target.new ? `A new station ${target.station}` : `Station ${nameOf(target.station)}${model.state.isOrdered ? orderOf(target) : ""}`;
  const trial = trials.get(keyOf(target));
  if (!trial) return say(`${where}…`);
  const effects = trial.effects.map((effect) => ` ${effect}.`).join("");
  const words = trial.breaks.join("; ") || `${where} fits`;
  say(`${words[0].toUpperCase()}${words.slice(1)}.${effects}`, trial.verdict);
}

function orderOf({ before }) {
  return before === null ? ", as the last task," : `, before ${labelOf(before)},`;
}

// The station under the task comes first, then those in view, and then the others, the nearest first.
function untried(hold) {
  const near = hold.target?.station ?? stationOf(hold.task) ?? 1;
  const nearestFirst = (numbers) => numbers.sort((one, other) => Math.abs(one - near) - Math.abs(other - near));
  const all = model.state.stations.map((_, index) => index + 1);
  const stations = [...nearestFirst(stationsInView()), ...nearestFirst(all)].map((station) => ({ station, new: false, place: null, before: null }));
  const targets = [...(hold.target ? [hold.target] : []), ...stations.filter((each) => !isSameStation(hold, each))];
  const byKey = new Map(targets.map((target) => [keyOf(target), target]));
  return [...byKey.values()].filter((target) => !hold.trials.has(keyOf(target)) && !isHome(hold, target));
}

async function ask(hold) {
  if (hold.isAsking) return;
  hold.isAsking = true;
  for (let targets; hold === held && (targets = untried(hold).slice(0, MOST_ASKED)).length; ) {
    const { trials } = await post("try", { task: hold.task, targets });
    if (!trials || hold !== held) return;
    trials.forEach((trial, index) => {
      const { station, new: isNew, place, before } = targets[index];
      hold.trials.set(keyOf(targets[index]), trial);
      if (isNew || place !== null || (before !== null && model.state.isOrdered)) return;
      for (const each of [...columnsOf(station), sliverOf(station)]) each?.classList.add(trial.verdict);
    });
    describe();
  }
  hold.isAsking = false;
}

// The task's place in its station's order, as a target.
export function homeOf(task) {
  const station = stationOf(task);
  if (!station) return { station: 1, new: !model.state.stations.length, before: null, place: null };
  const tasks = tasksAt(station);
  const place = partOf(task).place || null;
  return { station, new: false, before: tasks[tasks.indexOf(task) + 1] ?? null, place };
}
