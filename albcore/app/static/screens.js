// What every screen does by itself: the keys for undo and saving, and the word that albcore has stopped.
const SECONDS_BETWEEN_LOOKS = 1;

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

const gone = Object.assign(document.createElement("div"), { id: "gone", role: "alert", hidden: true });
gone.textContent = "albcore has stopped. Your edits are kept. Start it again, and open the address that it prints.";
document.body.append(gone);
let hasConnected = false;
setInterval(() => {
  hasConnected ||= Boolean(window.socket?.connected);
  gone.hidden = !hasConnected || window.socket.connected;
}, 1000 * SECONDS_BETWEEN_LOOKS);
