// The first page without an input: send a spreadsheet, show how it was read, and open the board on it.
import { byId, element } from "./dom.js";

const TYPING_MS = 400;
let hasFile = false;
let queue = Promise.resolve();
let timer;

async function post(address, body) {
  const response = await fetch(address, { method: "POST", body }).catch(() => {
    throw new Error("The editor gave no answer. It has stopped, or the file is far too large.");
  });
  const answer = await response.json();
  if (answer.error) throw new Error(answer.error);
  return answer;
}

function inTurn(step) {
  queue = queue.then(step).catch((error) => {
    byId("open").disabled = true;
    byId("preview").replaceChildren(element("p", { class: "verdict infeasible" }, error.message));
  });
}

async function read() {
  if (!hasFile) return false;
  const stations = byId("stations").value ? Number(byId("stations").value) : null;
  const answer = await post("read", JSON.stringify({ cycle_time: byId("cycle-time").value, stations }));
  byId("preview").innerHTML = answer.html;
  byId("open").disabled = !answer.is_ready;
  return answer.is_ready;
}

function send(file) {
  if (!file) return;
  inTurn(async () => {
    hasFile = false;
    byId("preview").replaceChildren(element("p", { class: "muted" }, `Reading ${file.name}…`));
    await post(`upload?name=${encodeURIComponent(file.name)}`, file);
    hasFile = true;
    await read();
  });
}

function open(event) {
  event.preventDefault();
  clearTimeout(timer);
  inTurn(async () => (await read()) && (await post("open", "{}")) && location.reload());
}

byId("file").addEventListener("change", ({ target }) => send(target.files[0]));
// Without this, choosing the same file again after mending it would be no change.
byId("file").addEventListener("click", ({ target }) => (target.value = ""));
byId("pace").addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(() => inTurn(read), TYPING_MS);
});
byId("pace").addEventListener("submit", open);
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    event.preventDefault();
    byId("drop").classList.toggle("over", type === "dragover");
    if (type === "drop") send(event.dataTransfer.files[0]);
  });
}
