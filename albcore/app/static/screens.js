// What every screen does by itself: the keys for undo and saving, and the words that albcore is busy or has stopped.
const SECONDS_BETWEEN_LOOKS = 1;
const MILLISECONDS_OF_PATIENCE = 400;

document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.altKey) return;
  const isTyping = event.target.matches("input:not([type=checkbox]), textarea");
  const edits = isTyping ? {} : { z: event.shiftKey ? "redo" : "undo", y: "redo" };
  const name = { s: "save", ...edits }[event.key.toLowerCase()];
  if (!name || document.querySelector(".q-dialog")) return;
  event.preventDefault();
  // What is being typed counts first. Quasar and the grid report a field that was left only a moment later.
  if (isTyping) event.target.blur();
  setTimeout(() => emitEvent("shortcut", name), isTyping ? 100 : 0);
});

// Opening or editing a large line holds up the server. A request that goes unanswered after a touch shows that.
const busy = Object.assign(document.createElement("div"), { id: "busy", role: "status", hidden: true, textContent: "Working…" });
document.body.append(busy);
let isAsking = false;
async function watchServer() {
  if (isAsking) return;
  isAsking = true;
  await new Promise((resolve) => setTimeout(resolve, MILLISECONDS_OF_PATIENCE));
  const timer = setTimeout(() => (busy.hidden = false), MILLISECONDS_OF_PATIENCE);
  await fetch("static/icon.svg", { method: "HEAD" }).catch(() => {});
  clearTimeout(timer);
  [busy.hidden, isAsking] = [true, false];
}
for (const name of ["click", "change", "paste", "drop", "focusout"]) document.addEventListener(name, watchServer, true);

const gone = Object.assign(document.createElement("div"), { id: "gone", role: "alert", hidden: true });
gone.textContent = "albcore has stopped. Your edits are kept. Start it again, and open the address that it prints.";
document.body.append(gone);
// A server may stop before the first look has seen it connected, so a failed try counts as well.
let isPastItsStart = false;
let watched = null;
setInterval(() => {
  watched ??= window.socket?.on("connect_error", () => (isPastItsStart = true));
  isPastItsStart ||= Boolean(window.socket?.connected);
  gone.hidden = !isPastItsStart || window.socket.connected;
}, 1000 * SECONDS_BETWEEN_LOOKS);
