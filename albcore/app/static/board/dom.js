// Small helpers for the document. Users' text is only ever set as text, or comes escaped from the server.

export const byId = (id) => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false) made.setAttribute(name, value === true ? "" : value);
  }
  made.append(...children);
  return made;
}

// Gives a class to these elements, and takes it from those that had it.
const marked = new Map();
export function mark(name, elements) {
  for (const each of marked.get(name) ?? []) each.classList.remove(name);
  marked.set(name, elements.filter(Boolean));
  for (const each of marked.get(name)) each.classList.add(name);
}

// Replaces a part's content, and keeps the keyboard's place: on the same control, or else on the board.
export function keepingFocus(part, replace) {
  const focused = part.contains(document.activeElement) && document.activeElement;
  replace();
  if (!focused || focused.isConnected) return;
  const same = (other) => other.id === focused.id && JSON.stringify(other.dataset) === JSON.stringify(focused.dataset);
  ([...part.querySelectorAll(focused.tagName)].find(same) ?? byId("board")).focus({ preventScroll: true });
}

const shown = new WeakMap();
export function setHtml(part, html) {
  if (shown.get(part) !== html) keepingFocus(part, () => (part.innerHTML = html));
  shown.set(part, html);
}

const HINT = byId("said").textContent;
export function say(text, kind = "") {
  Object.assign(byId("said"), { textContent: text || HINT, className: text ? kind : "hint" });
}
