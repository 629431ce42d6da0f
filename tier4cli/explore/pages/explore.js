// Sends what was typed or dragged to tier4, and shows what comes back. Every figure and sentence is made there.

const byId = (id) => document.getElementById(id);
const controls = byId("controls");
const TYPING_PAUSE = 250;
const CHECK_FILES_EVERY = 1500;
const STOPPED = "tier4 explore has stopped, so nothing here will change.";

function tellTrouble(words) {
  byId("trouble").textContent = words;
  byId("trouble").hidden = !words;
  if (words) byId("what-if")?.classList.add("stale");
}

async function ask(url, options) {
  const response = await fetch(url, options).catch(() => {
    throw new Error(STOPPED);
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

// Replacing markup would lose the keyboard's place.
function replace(container, html) {
  const focused = container.contains(document.activeElement) && document.activeElement.id;
  container.innerHTML = html;
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

// The settings

const fields = () => [...controls.elements].filter((field) => field.name);
const valueOf = (field) => (field.type === "checkbox" ? (field.checked ? "yes" : "no") : field.value);

function typed() {
  const changed = fields().filter((field) => valueOf(field) !== field.dataset.base);
  return new URLSearchParams(changed.map((field) => [field.name, valueOf(field)]));
}

function show(answer) {
  history.replaceState(null, "", `?${new URLSearchParams(answer.changes)}`);
  replace(byId("answer"), answer.answer);
  byId("news").innerHTML = answer.news;
  if (drag) markYears(drag.span);
  if (answer.rule !== controls.dataset.rule) {
    controls.dataset.rule = answer.rule;
    replace(controls, answer.controls);
  }
  for (const field of fields()) {
    const problem = answer.problems[field.name] ?? "";
    byId(`problem-${field.name}`).textContent = problem;
    field.setAttribute("aria-invalid", Boolean(problem));
    field.parentElement.classList.toggle("changed", field.name in answer.changes);
    if (problem) field.closest("details")?.setAttribute("open", "");
  }
}

// One question is out at a time, and the newest is always asked last.
let answered = Promise.resolve();
let isWaiting = false;
let pause;

function update() {
  clearTimeout(pause);
  if (isWaiting) return answered;
  isWaiting = true;
  byId("answer").setAttribute("aria-busy", true);
  answered = answered.then(async () => {
    isWaiting = false;
    try {
      show(await (await ask(`${controls.dataset.url}?${typed()}`)).json());
      tellTrouble("");
    } catch (error) {
      tellTrouble(error.message);
    }
    byId("answer").setAttribute("aria-busy", isWaiting);
  });
  return answered;
}

function onInput(event) {
  byId("keep-said").textContent = "";
  if (event.target.type !== "text") return update();
  byId("answer").setAttribute("aria-busy", true);
  clearTimeout(pause);
  pause = setTimeout(update, TYPING_PAUSE);
}

function onKeyInControl(event) {
  const field = event.target;
  const step = { ArrowUp: 1, ArrowDown: -1 }[event.key] * field.dataset.step;
  if (step && /^\d+$/.test(field.value)) field.value = Number(field.value) + step;
  else if (event.key !== "Enter" || field.tagName !== "INPUT") return;
  event.preventDefault();
  update();
}

// The reference years

let drag = null;
const plotData = (name) => JSON.parse(byId("dragged").dataset[name]);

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
  const field = byId("set-reference_years");
  markYears(span);
  if (field.value === span.join("-")) return;
  field.value = span.join("-");
  update();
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
  for (const at of moved) span[at] += step;
  if (span[0] <= span[1] && moved.every((at) => withinPlot(span[at]) === span[at])) setYears(span);
}

// What is kept

async function post(url, name, done) {
  try {
    const response = await ask(url, { method: "POST", body: new URLSearchParams({ name }) });
    byId("comparison").innerHTML = await response.text();
    byId("keep-said").textContent = done;
    return true;
  } catch (error) {
    byId("keep-said").textContent = error.message;
    return false;
  }
}

async function keep(event) {
  event.preventDefault();
  await update();
  if (await post(`${byId("keep").action}?${typed()}`, byId("keep-name").value, "Kept.")) byId("keep").reset();
}

async function remove(event) {
  if (!event.target.matches("button")) return;
  await post(byId("comparison").dataset.url, event.target.value, "Removed.");
  byId("comparison").querySelector("a").focus();
}

// A saved workbook changes the base case, so the page is loaded again once tier4 can give it.
async function watchFiles() {
  try {
    const { version } = await (await ask(document.body.dataset.versionUrl)).json();
    if (String(version) !== document.body.dataset.version) {
      await ask(location.href);
      location.reload();
    }
  } catch (error) {
    tellTrouble(error.message);
  }
  setTimeout(watchFiles, CHECK_FILES_EVERY);
}

setTimeout(watchFiles, CHECK_FILES_EVERY);
if (controls) {
  controls.addEventListener("input", onInput);
  controls.addEventListener("keydown", onKeyInControl);
  controls.addEventListener("submit", (event) => event.preventDefault());
  byId("answer").addEventListener("pointerdown", startDrag);
  byId("answer").addEventListener("pointermove", moveDrag);
  byId("answer").addEventListener("lostpointercapture", () => (drag = null));
  byId("answer").addEventListener("keydown", onKeyOnHandle);
  byId("keep").addEventListener("submit", keep);
  byId("comparison").addEventListener("click", remove);
}
