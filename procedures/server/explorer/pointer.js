// Dragging, zooming, pointing and clicking on the graph.

import { find, spell } from "./dom.js";

const dragFrom = 4;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {import("./graph.js").GraphView} view
 * @param {(node: string, shifted: boolean) => void} onPick The node is "" for a click on none.
 */
export function followPointer(canvas, view, onPick) {
  const tip = find("tip", HTMLElement);
  /** @type {{id: number, x: number, y: number, dragged: boolean} | undefined} */
  let press;

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    press = { id: event.pointerId, x: event.offsetX, y: event.offsetY, dragged: false };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
    if (press?.id === pointerId && (press.dragged || Math.hypot(x - press.x, y - press.y) >= dragFrom)) {
      view.pan(x - press.x, y - press.y);
      press = { id: pointerId, x, y, dragged: true };
    }
    const point = press ? undefined : view.nodeAt(x, y);
    tip.hidden = !point;
    if (!point) return;
    tip.textContent = `${point.label ? `${point.label} (${point.node})` : point.node}\n${spell(point.score)} · community ${point.community}`;
    tip.style.left = `${Math.min(x + 14, canvas.clientWidth - tip.offsetWidth - 4)}px`;
    tip.style.top = `${Math.min(y + 14, canvas.clientHeight - tip.offsetHeight - 4)}px`;
  });
  canvas.addEventListener("pointerup", (event) => {
    if (press && !press.dragged) onPick(view.nodeAt(event.offsetX, event.offsetY)?.node ?? "", event.shiftKey);
    press = undefined;
  });
  canvas.addEventListener("pointercancel", () => (press = undefined));
  canvas.addEventListener("pointerleave", () => (tip.hidden = true));
  canvas.addEventListener("dblclick", (event) => view.zoom(2, event.offsetX, event.offsetY));
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    tip.hidden = true;
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
    view.zoom(Math.exp(-pixels / 400), event.offsetX, event.offsetY);
  }, { passive: false });
}
