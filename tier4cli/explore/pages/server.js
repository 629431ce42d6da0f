// Talking to tier4, and following its files. Every figure and sentence is made there.

import { byId } from "./page.js";

export const root = document.body.dataset.root;
const CHECK_FILES_EVERY = 1000;
const NO_REPLY = "tier4 explore is not answering, so these figures may be out of date. If it was stopped, start it again.";

// The version of the files that the page shows; null while it has failed to show any.
let shownVersion = document.body.dataset.version;
let lookAgain = async () => {};

function noReply() {
  throw new Error(NO_REPLY);
}

export async function fetched(url, options) {
  const response = await fetch(url, options).catch(noReply);
  if (!response.ok) throw new Error(await response.text().catch(noReply));
  return response;
}

export const ask = async (url, options) => (await fetched(url, options)).json().catch(noReply);

function tellTrouble(words) {
  byId("trouble").textContent = words;
  byId("trouble").hidden = !words;
  document.body.classList.toggle("out-of-date", Boolean(words));
}

// The page could not be brought up to date. It says so, and tries again at each look until it can.
export function fail(error) {
  shownVersion = null;
  tellTrouble(error.message);
}

// Whenever the files are not those that the page shows, `refresh` is called to show them.
export function follow(refresh) {
  let looking = Promise.resolve();
  async function look() {
    try {
      const { version, trouble } = await ask(`${root}version`);
      if (version === shownVersion) return;
      shownVersion = version;
      await refresh();
      if (shownVersion) tellTrouble(trouble);
    } catch (error) {
      fail(error);
    }
  }
  lookAgain = () => (looking = looking.then(look));
  const again = () => setTimeout(() => lookAgain().then(again), CHECK_FILES_EVERY);
  again();
  document.addEventListener("visibilitychange", () => document.hidden || lookAgain());
}

const posting = new Set();

// Ask for a change, once however often it is clicked. `said` gets the outcome when the page shows it.
export async function post(url, fields, said) {
  const change = `${url} ${fields}`;
  if (posting.has(change)) return false;
  posting.add(change);
  said.textContent = "";
  const outcome = await ask(url, { method: "POST", body: fields }).catch((error) => error);
  const isDone = !(outcome instanceof Error);
  await lookAgain();
  said.textContent = isDone ? outcome.said : outcome.message;
  said.classList.toggle("problem", !isDone);
  posting.delete(change);
  return isDone;
}
