// The form that records a decision. It can be sent only with the rows that are on show for it.

import { byId } from "./page.js";
import { ask, post } from "./server.js";

const form = byId("ruling");
const TYPING_PAUSE = 250;
const fields = () => new URLSearchParams(new FormData(form));

let url;
let edition = 0;
let digest;
let pause;

export function startDeciding(stockUrl) {
  url = stockUrl;
  form.addEventListener("input", () => {
    byId("decision-said").textContent = "";
    showPreview(TYPING_PAUSE);
  });
  form.addEventListener("submit", record);
  // Enter in a field must not record a decision that is only half typed.
  form.addEventListener("keydown", (event) => event.key === "Enter" && event.target.matches("input") && event.preventDefault());
  byId("standing").addEventListener("click", undo);
}

export function showPreview(wait = 0) {
  const kind = fields().get("kind");
  edition += 1;
  byId("terms").hidden = !kind;
  for (const label of form.querySelectorAll("[data-kind]")) label.hidden = label.dataset.kind !== kind;
  byId("record").disabled = true;
  byId("preview").classList.add("stale");
  clearTimeout(pause);
  if (kind) pause = setTimeout(askForRows, wait);
}

async function askForRows() {
  const askedIn = edition;
  const reply = await ask(`${url}/decision?${fields()}`).catch((error) => error);
  if (askedIn !== edition) return;
  const isRefused = reply instanceof Error;
  byId("preview").className = isRefused ? "problem" : "";
  if (isRefused) byId("preview").textContent = reply.message;
  else byId("preview").innerHTML = reply.preview;
  digest = reply.digest;
  byId("record").disabled = isRefused;
  if (form.contains(document.activeElement)) {
    for (const element of [byId("record"), document.activeElement]) element.scrollIntoView({ block: "nearest" });
  }
}

async function record(event) {
  event.preventDefault();
  const ruling = fields();
  ruling.set("digest", digest);
  byId("record").disabled = true;
  if (await post(`${url}/decision`, ruling, byId("decision-said"))) form.reset();
  showPreview();
  byId("decision-said").scrollIntoView({ block: "nearest" });
}

async function undo(event) {
  if (event.target.id !== "undo" || event.detail > 1) return;
  await post(`${url}/undo`, new URLSearchParams({ digest: event.target.value }), byId("decision-said"));
}
