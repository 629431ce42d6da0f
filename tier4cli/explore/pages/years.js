// Dragging the reference years on the what-if's plot.

import { byId } from "./page.js";

let drag = null;
let onChange;
const plotData = (name) => JSON.parse(byId("dragged").dataset[name]);

export function startDragging(setText) {
  onChange = setText;
  byId("answer").addEventListener("pointerdown", startDrag);
  byId("answer").addEventListener("pointermove", moveDrag);
  byId("answer").addEventListener("lostpointercapture", () => (drag = null));
  byId("answer").addEventListener("keydown", onKeyOnHandle);
}

export function markDraggedYears() {
  if (drag) markYears(drag.span);
}

function yearAt(event) {
  const [low, high, start, end] = plotData("scale");
  const { x } = new DOMPoint(event.clientX, event.clientY).matrixTransform(byId("dragged").getScreenCTM().inverse());
  return low + ((x - start) * (high - low)) / (end - start);
}

function withinPlot(year) {
  const [first, last] = plotData("years");
  return Math.min(Math.max(Math.round(year), first), last);
}

function markYears([first, last]) {
  if (!byId("dragged")) return;
  const [low, high, start, end] = plotData("scale");
  const [left, right] = [first - 0.5, last + 0.5].map((year) => start + ((year - low) * (end - start)) / (high - low));
  const band = byId("dragged").querySelector(".years");
  band.setAttribute("x", left);
  band.setAttribute("width", right - left);
  byId("handle-first").setAttribute("x", left - 5);
  byId("handle-last").setAttribute("x", right - 5);
}

function setYears(span) {
  markYears(span);
  if (byId("set-reference_years").value !== span.join("-")) onChange(span.join("-"));
}

// A handle moves one end, the band moves both, and anywhere else starts a new period.
function startDrag(event) {
  if (event.button || !event.target.closest("#dragged") || !byId("set-reference_years")) return;
  const span = plotData("span");
  const from = yearAt(event);
  const end = event.target.dataset.end;
  const anchor = end ? span[end === "first" ? 1 : 0] : withinPlot(from);
  const offset = end ? span[end === "first" ? 0 : 1] - from : 0;
  drag = { span, start: span, from, anchor, offset, isSliding: event.target.matches(".years") };
  byId("answer").setPointerCapture(event.pointerId);
  event.preventDefault();
}

function moveDrag(event) {
  if (!drag || !byId("dragged")) return;
  const year = yearAt(event);
  if (drag.span === drag.start && Math.abs(year - drag.from) < 0.5) return;
  if (drag.isSliding) {
    const length = drag.start[1] - drag.start[0];
    const last = withinPlot(withinPlot(drag.start[0] + year - drag.from) + length);
    drag.span = [last - length, last];
  } else {
    drag.span = [drag.anchor, withinPlot(year + drag.offset)].sort((one, other) => one - other);
  }
  setYears(drag.span);
}

function onKeyOnHandle(event) {
  const step = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
  if (!step || !event.target.dataset.end) return;
  event.preventDefault();
  const years = byId("set-reference_years").value.match(/^(\d{4})-(\d{4})$/);
  const span = years ? years.slice(1).map(Number) : plotData("span");
  const moved = event.shiftKey ? [0, 1] : [event.target.dataset.end === "first" ? 0 : 1];
  for (const end of moved) span[end] += step;
  if (span[0] <= span[1] && moved.every((end) => withinPlot(span[end]) === span[end])) setYears(span);
}
