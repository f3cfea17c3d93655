// The line, the server's latest state, and the requests. The page knows tasks by position, and asks by id.
import { byId, say } from "./dom.js";

const BUSY_POLL_MS = 200;
const IDLE_POLL_MS = 400;

export const line = JSON.parse(byId("line").textContent);
for (const task of line.tasks) task.successors = [];
line.tasks.forEach((task, position) => task.predecessors.forEach((each) => line.tasks[each].successors.push(position)));

// Stations may share a task. `at` is then the station of the part that was chosen.
export const model = { state: null, parts: [], selected: null, at: null, isHolding: false, hasFailed: false };
const listeners = { state: [], selection: [] };
export const on = (event, listener) => listeners[event].push(listener);

export const labelOf = (task) => `${line.tasks[task].id} ${line.tasks[task].name}`.trim();
export const partOf = (task) => model.parts[task]?.find((part) => part.station === model.at) ?? model.parts[task]?.[0];
export const stationOf = (task) => partOf(task)?.station ?? null;
export const nameOf = (station) => model.state.stations[station - 1]?.label ?? station;
export const tasksAt = (station) => model.state.stations[station - 1]?.tasks ?? [];

export function timeOf(task) {
  const options = line.tasks[task].options;
  const [, time] = options.find(([machine]) => machine === partOf(task)?.equipment) ?? options[0];
  return `${partOf(task)?.time ?? time} ${line.unit}`.trim();
}

export function select(task, at = null) {
  Object.assign(model, { selected: task, at });
  for (const listener of listeners.selection) listener();
}

const isPartial = () => model.state.rows.includes(null);
const address = (name, query) => `${name}${location.search || "?"}&${query}`;

export function rowsInView() {
  const view = byId("scroller").getBoundingClientRect();
  const isSeen = (box) => box.bottom > view.top && box.top < view.bottom;
  return [...byId("board").children].flatMap((row, index) => (isSeen(row.getBoundingClientRect()) ? [index] : []));
}

function take(state) {
  // The board stays as it is under a task that is held. The next poll brings what was passed over.
  if (!state?.version || model.isHolding || (model.state && state.version <= model.state.version && !isPartial())) return;
  // The screen around the board says what is wrong with a line that has no plan to show.
  if (state.fault) return;
  if (state.line !== line.digest) return location.reload();
  model.state = state;
  model.parts = [];
  state.stations.forEach(({ tasks, equipment, parts }, index) =>
    tasks.forEach((task, at) => (model.parts[task] ??= []).push({ station: index + 1, equipment: equipment[at], ...parts[at] })),
  );
  for (const listener of [...listeners.state, ...listeners.selection]) listener();
}

async function request(path, options) {
  const response = await fetch(path, options).catch(() => null);
  if (!response || response.status === 403) return { error: "albcore has stopped, so that was not done." };
  return response.status === 204 ? {} : response.json().catch(() => ({}));
}

export function post(action, fields) {
  const byKey = (name, value) => (["task", "before"].includes(name) && value !== null ? line.tasks[value].key : value);
  const at = "task" in fields ? { at: line.batch ? stationOf(fields.task) : null } : {};
  const body = JSON.stringify({ revision: model.state.revision, ...at, ...fields }, byKey);
  const rows = rowsInView();
  return request(address(action, `rows=${rows[0]}-${rows.at(-1) + 1}`), { method: "POST", body, headers: { "Content-Type": "application/json" } });
}

// Steps run one after another, so that each key works on the board that the one before it left.
let queue = Promise.resolve();
let waiting = 0;
export function inTurn(step) {
  waiting += 1;
  document.body.ariaBusy = "true";
  queue = queue.then(step).catch(reportError).then(() => (document.body.ariaBusy = String(--waiting > 0)));
}

// A press on a button ends the entry in a field. That edit waits for the release, or the button would move from under it.
let released = null;
document.addEventListener("pointerdown", () => {
  released = new Promise((resolve) => {
    for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => setTimeout(resolve), { once: true });
  });
}, true);

export function entered(step) {
  const press = released;
  inTurn(async () => {
    await press;
    await step();
  });
}

// `onAnswer` runs just before the board is painted. Rows that are out of view follow, before the next step begins.
export async function act(action, fields = {}, onAnswer = () => {}) {
  const { state, said, error } = await post(action, fields);
  model.hasFailed = Boolean(error);
  take(state);
  say(error ?? said ?? "", error ? "error" : "");
  onAnswer();
  if (!isPartial()) return;
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  take(await request(address("state", "")));
}

export async function poll() {
  try {
    if (!model.isHolding && !waiting) {
      const state = await request(address("state", `version=${model.state && !isPartial() ? model.state.version : ""}`));
      if (state.version && !waiting) take(state);
    }
  } finally {
    setTimeout(poll, model.state?.job ? BUSY_POLL_MS : IDLE_POLL_MS);
  }
}
