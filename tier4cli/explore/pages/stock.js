// A stock's page. An answer is shown only if nothing has changed since it was asked; until then, the old one is stale.

import * as asked from "./asked.js";
import { startDeciding, showPreview } from "./decision.js";
import { startDownloads } from "./downloads.js";
import { byId, replace, updateControls } from "./page.js";
import { ask, fail, follow, post } from "./server.js";
import { markDraggedYears, startDragging } from "./years.js";

const url = byId("stock").dataset.url;
const controls = byId("controls");
const TYPING_PAUSE = 250;
const MOST_OUT_AT_ONCE = 2;

// It rises with every change, to a control or to the files.
let edition = 0;
let questionsOut = 0;
let isQueued = false;
let pause;

function markStale(words) {
  byId("answer").classList.add("stale");
  byId("what-if").classList.add("stale");
  byId("stale").textContent = words;
}

function changed(wait = 0) {
  edition += 1;
  asked.remember();
  markStale("Stale: working it out");
  byId("answer").setAttribute("aria-busy", true);
  clearTimeout(pause);
  pause = setTimeout(send, wait);
}

async function send() {
  isQueued = questionsOut >= MOST_OUT_AT_ONCE;
  if (isQueued) return;
  const askedIn = edition;
  asked.showInAddress();
  questionsOut += 1;
  try {
    const reply = await ask(`${url}/answer?${asked.query()}&${new URLSearchParams({ last: asked.lastGood() })}`);
    if (askedIn === edition) show(reply);
  } catch (error) {
    if (askedIn === edition) {
      markStale("Stale");
      fail(error);
    }
  }
  questionsOut -= 1;
  if (isQueued) send();
}

function show(reply) {
  replace(byId("answer"), reply.answer);
  byId("answer").classList.toggle("stale", reply.isRefused);
  byId("answer").setAttribute("aria-busy", false);
  byId("news").innerHTML = reply.news;
  updateControls(controls, reply.controls);
  showTogether();
  markDraggedYears();
  if (reply.isOutOfDate) markStale("Stale");
  if (!reply.isRefused) asked.markGood();
}

// The controls

function showTogether() {
  if (byId("together")) byId("together").checked = asked.isTogether();
}

function setControl(field, value, wait = 0) {
  asked.set(field.name, value, "shared" in field.dataset);
  byId("keep-said").textContent = "";
  changed(wait);
}

function setText(field, value) {
  field.value = value;
  setControl(field, value);
}

function onInput({ target: field }) {
  if (field.id === "together") {
    asked.setTogether(field.checked);
    changed();
  } else if (field.type === "checkbox") setControl(field, field.checked ? "yes" : "no");
  else setControl(field, field.value, field.type === "text" ? TYPING_PAUSE : 0);
}

function onClick({ target: button }) {
  if (!button.dataset.for) return;
  const field = byId(`set-${button.dataset.for}`);
  if (button.value) setText(field, button.value);
  else setControl(field, null);
  field.focus();
}

function onKey(event) {
  const field = event.target;
  const step = { ArrowUp: 1, ArrowDown: -1 }[event.key] * field.dataset.step;
  const value = field.value || field.placeholder;
  if (step && /^\d+$/.test(value)) setText(field, String(Number(value) + step));
  else if (event.key === "Enter" && field.type === "text") changed();
  else return;
  event.preventDefault();
}

// What is kept

async function keep(event) {
  event.preventDefault();
  const name = byId("keep-name").value;
  const isKept = await post(`${url}/keep?${asked.query()}`, new URLSearchParams({ name }), byId("keep-said"));
  if (isKept && byId("keep-name").value === name) byId("keep-name").select();
}

async function remove({ target: button }) {
  if (!button.matches("button")) return;
  await post(`${url}/drop`, new URLSearchParams({ name: button.value }), byId("keep-said"));
  byId("comparison").querySelector("a").focus({ preventScroll: true });
}

// The files

async function refresh() {
  changed();
  const reply = await ask(`${url}/minutes`);
  for (const part of ["comparison", "standing", "adoptable"]) replace(byId(part), reply[part]);
  showPreview();
}

controls.addEventListener("input", onInput);
controls.addEventListener("click", onClick);
controls.addEventListener("keydown", onKey);
controls.addEventListener("submit", (event) => event.preventDefault());
byId("keep").addEventListener("submit", keep);
byId("comparison").addEventListener("click", remove);
startDragging((years) => setText(byId("set-reference_years"), years));
startDeciding(url);
startDownloads(byId("keep-said"));
follow(refresh);
showTogether();

// The page was served for its address, which lacks what this window remembers, and anything typed as it loaded.
const early = [...controls.querySelectorAll("input[name], select")].filter(isEdited);
for (const field of early) onInput({ target: field });
if ((!location.search && asked.query()) || byId("answer").matches(".stale")) changed();
else if (!early.length) {
  asked.remember();
  asked.markGood();
}

function isEdited(field) {
  if (field.type === "checkbox") return field.checked !== field.defaultChecked;
  return field.options ? !field.selectedOptions[0].defaultSelected : field.value !== field.defaultValue;
}
