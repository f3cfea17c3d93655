// The page's entry: the toolbar, the solver's line, and the buttons in the server's parts.
import { showStation } from "./board.js";
import { byId } from "./dom.js";
import { pinStation } from "./inspector.js";
import { goTo } from "./keyboard.js";
import { act, entered, inTurn, model, on, poll, tasksAt } from "./model.js";
import "./pointer.js";
import "./search.js";

const cycleTime = byId("cycle-time");

function enable(id, isEnabled) {
  if (!isEnabled && document.activeElement === byId(id)) byId("board").focus({ preventScroll: true });
  byId(id).disabled = !isEnabled;
}

function tick() {
  const job = model.state?.job;
  const seconds = job?.began ? Math.max(0, Date.now() / 1000 - job.began) : 0;
  Object.assign(byId("progress"), { hidden: !job, max: model.state?.timeLimit || 1, value: seconds });
  byId("seconds").textContent = job ? `${Math.floor(seconds)} s` : "";
}

on("state", () => {
  const { job, solver, isValid, isSaved } = model.state;
  enable("stop", job);
  enable("repair", !isValid);
  byId("save").textContent = isSaved ? "Saved" : "Save";
  if (byId("solver").textContent !== solver) byId("solver").textContent = solver;
  if (document.activeElement !== cycleTime) cycleTime.value = model.state.cycleTime;
  tick();
});

cycleTime.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  byId("board").focus({ preventScroll: true });
});
cycleTime.addEventListener("change", () => {
  const text = cycleTime.value;
  entered(async () => {
    await act("cycle-time", { text });
    cycleTime.value = model.state.cycleTime;
  });
});

document.addEventListener("click", ({ target }) => {
  const data = target.closest("button")?.dataset ?? {};
  if (target.id === "help") byId("keys").showModal();
  if (!model.state) return;
  if (data.action) inTurn(() => act(data.action));
  if (data.pinStation) inTurn(() => pinStation(Number(data.pinStation)));
  if (data.unpin) inTurn(() => act("pin", { task: Number(data.unpin), parts: [] }));
  if (data.remedy) inTurn(() => act("remedy", { words: data.remedy }));
  if (data.showTask) goTo(Number(data.showTask));
  if (data.showStation) {
    goTo(tasksAt(Number(data.showStation)).at(-1), Number(data.showStation));
    showStation(Number(data.showStation));
  }
});

setInterval(tick, 250);
byId("board").focus({ preventScroll: true });
poll();
