// The line, the server's latest state, and the requests. Tasks are known by their positions, and stations by number.
import { byId, say } from "./dom.js";

const BUSY_POLL_MS = 200;
const IDLE_POLL_MS = 600;

export const line = JSON.parse(byId("line").textContent);
for (const task of line.tasks) task.successors = [];
line.tasks.forEach((task, position) => task.predecessors.forEach((each) => line.tasks[each].successors.push(position)));

export const model = { state: null, assignments: [], selected: null, isHolding: false };
const listeners = { state: [], selection: [] };
export const on = (event, listener) => listeners[event].push(listener);

export const labelOf = (task) => `${line.tasks[task].id} ${line.tasks[task].name}`.trim();
export const stationOf = (task) => model.assignments[task]?.station ?? null;
export const tasksAt = (station) => model.state.stations[station - 1]?.tasks ?? [];

// A target names a place by its position among the layout's, or leaves it open with null.
export function placeIndex(name) {
  const index = line.choices.place?.findIndex(([value]) => value === name) ?? -1;
  return index < 0 ? null : index;
}

export function timeOf(task) {
  const options = line.tasks[task].options;
  const [, time] = options.find(([machine]) => machine === model.assignments[task]?.equipment) ?? options[0];
  return `${time} ${line.unit}`.trim();
}

export function select(task) {
  model.selected = task;
  for (const listener of listeners.selection) listener();
}

function take(state) {
  // The board stays as it is under a task that is held. The next poll brings what was passed over.
  if (!state || model.isHolding || (model.state && state.version <= model.state.version)) return;
  model.state = state;
  model.assignments = [];
  state.stations.forEach(({ tasks, equipment, parts }, index) =>
    tasks.forEach((task, at) => (model.assignments[task] = { station: index + 1, equipment: equipment[at], ...parts[at] })),
  );
  for (const listener of [...listeners.state, ...listeners.selection]) listener();
}

async function request(address, options) {
  const response = await fetch(address, options).catch(() => null);
  const isGone = !response || response.status === 403;
  byId("gone").hidden = !isGone;
  return isGone || response.status === 204 ? {} : response.json().catch(() => ({}));
}

export function post(action, fields) {
  const body = JSON.stringify({ revision: model.state.revision, ...fields });
  return request(action, { method: "POST", body, headers: { "Content-Type": "application/json" } });
}

// Steps run one after another, so that each key works on the board that the one before it left.
let queue = Promise.resolve();
let waiting = 0;
export function inTurn(step) {
  waiting += 1;
  document.body.ariaBusy = "true";
  queue = queue.then(step).catch(reportError).then(() => (document.body.ariaBusy = String(--waiting > 0)));
}

export async function act(action, fields = {}) {
  const { state, said, error } = await post(action, fields);
  take(state);
  say(error ?? said ?? "", error ? "error" : "");
}

export async function poll() {
  try {
    if (!model.isHolding && !waiting) {
      const state = await request(`state?version=${model.state?.version ?? ""}`);
      if (state.version && !waiting) take(state);
    }
  } finally {
    setTimeout(poll, model.state?.job ? BUSY_POLL_MS : IDLE_POLL_MS);
  }
}
