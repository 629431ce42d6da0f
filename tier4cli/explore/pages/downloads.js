// A download, with what its user is to be told. A browser would show neither a notice nor the reason for a refusal.

import { fetched } from "./server.js";

const KEEP_FILE_FOR = 60_000;

async function save(address) {
  const response = await fetched(address);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = address.split("/").pop();
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_FILE_FOR);
  return decodeURIComponent(response.headers.get("Tier4-Notices"));
}

export function startDownloads(said) {
  document.addEventListener("click", async (event) => {
    if (!event.target.matches(".downloads a")) return;
    event.preventDefault();
    said.textContent = "Writing it…";
    said.classList.remove("problem");
    const outcome = await save(event.target.href).catch((error) => error);
    said.textContent = outcome.message ?? outcome;
    said.classList.toggle("problem", outcome instanceof Error);
  });
}
