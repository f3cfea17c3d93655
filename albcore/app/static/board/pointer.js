// Dragging, with a mouse, a pen or a finger.
import { shapesOf } from "./board.js";
import { byId } from "./dom.js";
import { aim, held, pickUp, putBack, putDown } from "./holding.js";
import { inTurn, labelOf, line, model, select, tasksAt, timeOf } from "./model.js";

const DRAG_PIXELS = 4;
const EDGE_PIXELS = 44;
const ghost = byId("ghost");
const scroller = byId("scroller");
let press = null;
let scrolling = 0;

function targetAt(x, y) {
  const under = document.elementsFromPoint(x, y);
  const gap = under.find((each) => each.dataset?.gap);
  if (gap) return { station: Number(gap.dataset.gap), new: true, before: null, place: null };
  const column = under.find((each) => each.dataset?.column);
  if (!column) {
    const isFirst = !model.state.stations.length && !line.isPhysical && under.includes(byId("board"));
    return isFirst ? { station: 1, new: true, before: null, place: null } : null;
  }
  const station = Number(column.dataset.column);
  // The first task is at the bottom, so the held one goes before the lowest whose middle is above the pointer.
  const isAbove = (box) => box && box.top + box.height / 2 < y;
  const others = tasksAt(station).filter((task) => task !== held.task);
  const before = others.find((task) => isAbove(shapesOf(task)[0]?.getBoundingClientRect()));
  const place = under.find((each) => each.dataset?.place)?.dataset.place ?? null;
  return { station, new: false, before: before ?? null, place };
}

// Near the top or the bottom of the board, it scrolls for as long as the pointer stays there.
function follow() {
  cancelAnimationFrame(scrolling);
  if (!press?.isDragging) return;
  if (!held) return end();
  const target = targetAt(press.x, press.y);
  const { top, bottom, right } = scroller.getBoundingClientRect();
  const depth = Math.max(0, press.y - bottom + EDGE_PIXELS) - Math.max(0, top + EDGE_PIXELS - press.y);
  const scrolled = scroller.scrollTop;
  if (depth && press.x < right) scroller.scrollTop += depth / 3;
  if (scroller.scrollTop !== scrolled) scrolling = requestAnimationFrame(follow);
  ghost.style.transform = `translate(${press.x + 12}px, ${press.y + 12}px)`;
  if (JSON.stringify(target) !== JSON.stringify(held.target)) aim(target);
}

function end() {
  ghost.hidden = true;
  press = null;
}

// A drag begins once the move before it is drawn, since that may renumber the stations.
function begin(own) {
  if (press !== own) return;
  press.isDragging = true;
  Object.assign(ghost, { hidden: false, textContent: `${labelOf(press.task)} · ${timeOf(press.task)}` });
  pickUp(press.task);
  follow();
}

document.addEventListener("pointerdown", (event) => {
  const shape = event.target.closest("[data-task]");
  if (held) putBack();
  end();
  if (!shape || event.button !== 0) return;
  press = { task: Number(shape.dataset.task), x: event.clientX, y: event.clientY, hasMoved: false, isDragging: false };
  // A touch stays with its first element unless it is released, and choosing a task may replace that element.
  event.target.releasePointerCapture(event.pointerId);
  event.preventDefault();
  byId("board").focus({ preventScroll: true, focusVisible: false });
  select(press.task, Number(shape.closest("[data-station]")?.dataset.station) || model.at);
});

document.addEventListener("pointermove", ({ clientX: x, clientY: y }) => {
  const own = press;
  if (!own || (!own.hasMoved && Math.hypot(x - own.x, y - own.y) < DRAG_PIXELS)) return;
  if (!own.hasMoved) inTurn(() => begin(own));
  Object.assign(own, { x, y, hasMoved: true });
  follow();
});
scroller.addEventListener("scroll", () => press?.isDragging && held && aim(targetAt(press.x, press.y)), { passive: true });

document.addEventListener("pointerup", () => {
  if (press?.isDragging && held) inTurn(putDown);
  end();
});

document.addEventListener("pointercancel", () => {
  if (held) putBack();
  end();
});
