// The first page follows the files, and places any kept case whose stock was not found.

import { startDownloads } from "./downloads.js";
import { byId, replace } from "./page.js";
import { ask, follow, post, root } from "./server.js";

async function refresh() {
  const reply = await ask(`${root}agenda`);
  replace(byId("agenda"), reply.agenda);
  document.title = document.querySelector("h1").firstChild.textContent;
}

async function placeStray(event) {
  event.preventDefault();
  const fields = new URLSearchParams(new FormData(event.target));
  if (event.submitter.value === "remove") fields.delete("to");
  await post(`${root}stray`, fields, byId("said"));
}

byId("agenda").addEventListener("submit", placeStray);
startDownloads(byId("said"));
follow(refresh);
