// The chosen task in the side panel: its station, equipment, pins and neighbours, and the list of its station.
import { showTask } from "./board.js";
import { byId, element, keepingFocus } from "./dom.js";
import { act, entered, inTurn, labelOf, line, model, nameOf, on, partOf, stationOf, tasksAt, timeOf } from "./model.js";

const panel = byId("task");
const muted = (text) => element("span", { class: "muted" }, text);

const pinsOf = (task) => model.state.pins[task] ?? [];

// A task that is pinned to its station keeps its place there too, unless that pin is taken off by itself.
export function pinTask(task, what, isOn = !pinsOf(task).includes(what)) {
  const changed = what === "station" ? ["station", "place"] : [what];
  const others = pinsOf(task).filter((part) => !changed.includes(part));
  return act("pin", { task, parts: isOn ? [...others, ...changed] : others });
}

export function pinStation(station) {
  return act("pin-station", { station, on: !model.state.stations[station - 1].isPinned });
}

function pinBox(task, what) {
  const attributes = { id: `pin-${what}`, type: "checkbox", checked: pinsOf(task).includes(what), disabled: !stationOf(task) };
  return element("label", {}, element("input", { ...attributes, "aria-label": `Pin the ${what}` }), " Pin");
}

function equipmentChoice(task) {
  const kit = model.state.stations[stationOf(task) - 1].equipment;
  const options = line.tasks[task].options.map(([machine, time]) => {
    const { key, label, cost } = line.equipment[machine];
    const isChosen = machine === partOf(task).equipment;
    const price = kit.includes(machine) ? !isChosen && "here already" : cost && `costs ${cost}`;
    const text = [label, `${time} ${line.unit}`.trim(), price].filter(Boolean).join(" · ");
    return element("option", { value: key, selected: isChosen }, text);
  });
  return element("select", { id: "equipment" }, ...options);
}

// What a layout adds to a task: its leg, its place, its start or its operator.
function layoutFields(task) {
  return Object.entries(line.choices).flatMap(([part, choices]) => {
    const value = partOf(task)[part];
    const options = choices.map(([own, text]) => element("option", { value: own, selected: own === value }, text));
    const canPin = part === "place" || part === "operator";
    const control = options.length
      ? element("select", { id: part, class: !canPin && "wide" }, ...options)
      : element("input", { id: part, class: "wide", value, autocomplete: "off" });
    return [element("label", { for: part }, part[0].toUpperCase() + part.slice(1)), control, ...(canPin ? [pinBox(task, part)] : [])];
  });
}

function sharing(task) {
  const [station, units] = [stationOf(task), partOf(task).units ?? line.batch];
  const button = (to, text) => element("button", { "data-hand-to": to, disabled: !model.state.stations[to - 1] }, text);
  const count = element("input", { id: "units", inputmode: "numeric", value: 1, "aria-label": "Units to hand over" });
  return [
    element("span", {}, "Units"),
    element("span", { class: "wide" }, `${units} of each ${line.batch} here`),
    element("div", { class: "hand-over" }, "Hand", count, button(station - 1, "← back"), button(station + 1, "on →")),
  ];
}

function neighbours(title, tasks, kind) {
  const link = (task) =>
    element("button", { class: `link ${kind}`, "data-show-task": task, title: labelOf(task) }, line.tasks[task].id);
  return tasks.length ? [element("span", {}, title), element("span", { class: "wide" }, ...tasks.map(link))] : [];
}

const choiceOf = (task, part, choices) => choices.find(([value]) => value === partOf(task)[part])?.[1];

function stationList(station) {
  const entry = (task) =>
    element(
      "li",
      { "data-task": task, class: task === model.selected && "current" },
      element("span", {}, labelOf(task)),
      muted([...Object.entries(line.choices).map((choice) => choiceOf(task, ...choice)), timeOf(task)].filter(Boolean).join(" · ")),
    );
  const { load, isPinned } = model.state.stations[station - 1];
  return [
    element("h3", {}, `Station ${nameOf(station)}`, muted(`load ${load}`)),
    element("ul", { class: "entries" }, ...tasksAt(station).map(entry)),
    element("button", { class: "link", "data-pin-station": station }, `${isPinned ? "Unpin" : "Pin"} the whole station`),
  ];
}

function details(task) {
  const station = stationOf(task);
  const fields = [
    element("label", { for: "station" }, "Station"),
    element("input", { id: "station", value: station ? nameOf(station) : "", autocomplete: "off" }),
    pinBox(task, "station"),
    ...(station && line.equipment.length
      ? [element("label", { for: "equipment", class: "wide" }, "Equipment"), pinBox(task, "equipment"), equipmentChoice(task)]
      : []),
    ...(station ? layoutFields(task) : []),
    ...(station && line.batch ? sharing(task) : []),
    ...neighbours("After", line.tasks[task].predecessors, "predecessor"),
    ...neighbours("Before", line.tasks[task].successors, "successor"),
  ];
  return [
    element("h2", {}, line.tasks[task].name ? labelOf(task) : `Task ${labelOf(task)}`),
    ...(model.state.broken[task] ?? []).map((message) => element("p", { class: "alarm" }, message)),
    element("div", { class: "fields" }, ...fields),
    ...(station ? stationList(station) : []),
  ];
}

// The panel is replaced only when it changes, so that the solver's news does not close an open list of equipment.
let shown = "";
function draw() {
  const hint = muted(`Click a task to pin it${line.equipment.length ? " or to choose its equipment" : ""}. The solver keeps what is pinned.`);
  const fresh = element("div", {}, ...(model.selected === null ? [hint] : details(model.selected)));
  if (fresh.innerHTML !== shown) keepingFocus(panel, () => panel.replaceChildren(fresh));
  shown = fresh.innerHTML;
}
on("selection", draw);

panel.addEventListener("click", ({ target }) => {
  if (!target.dataset.handTo) return;
  const fields = { task: model.selected, units: parseInt(byId("units").value) || 0, station: Number(target.dataset.handTo) };
  inTurn(() => act("hand-over", fields));
});

panel.addEventListener("change", ({ target: { id, value, checked } }) => {
  const task = model.selected;
  if (id === "units") return;
  entered(async () => {
    if (id.startsWith("pin-")) await pinTask(task, id.slice("pin-".length), checked);
    if (id === "equipment") await act("equip", { task, equipment: value });
    if (id in line.choices) await act("arrange", { task, part: id, text: value });
    if (id === "station") {
      const named = model.state.stations.findIndex(({ label }) => label.toLowerCase() === value.trim().toLowerCase()) + 1;
      const station = named || (/^\s*\d{1,9}\s*$/.test(value) ? Number(value) : 0);
      const isNew = !line.isPhysical && station > model.state.stations.length;
      await act("move", { task, station, new: isNew, before: null, place: null });
      showTask(task);
    }
    // After a refusal, the controls show the board again.
    shown = "";
    draw();
  });
});
