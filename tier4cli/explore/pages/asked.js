// What the user has asked for, of this stock and of the others in its quota group. Only the user changes it.
// Each window keeps its own: in the address, and in the window's storage for the way back from another stock.

import { byId } from "./page.js";

const ownKey = byId("stock").dataset.key;
const partnersSeen = new Set();
const storageKey = (what) => `${what} ${[ownKey, ...partnerKeys()].sort()}`;
const inFull = (name) => (name.includes(":") ? name : `${ownKey}:${name}`);

// They include any whose file cannot be read just now, so that it comes back with the group's changes.
function partnerKeys() {
  for (const key of byId("together")?.dataset.keys.split(" ") ?? []) partnersSeen.add(key);
  return [...partnersSeen];
}

function parsed(query) {
  const pairs = [...new URLSearchParams(query)].filter(([name]) => !["base", "last"].includes(name));
  return new Map(pairs.map(([name, value]) => [inFull(name), value]));
}

// Each value, under "KEY:setting".
const values = parsed(location.search || sessionStorage.getItem(storageKey("asked")) || "");

const stored = () => String(new URLSearchParams([...values]));
export const query = () => String(new URLSearchParams([...values].map(([name, value]) => [name.replace(`${ownKey}:`, ""), value])));
export const lastGood = () => sessionStorage.getItem(storageKey("good")) ?? "";
export const markGood = () => sessionStorage.setItem(storageKey("good"), stored());
export const isTogether = () => sessionStorage.getItem(storageKey("together")) === "true";

export const remember = () => sessionStorage.setItem(storageKey("asked"), stored());
export const showInAddress = () => history.replaceState(null, "", `?${query() || "base"}`);

// A value of null takes the change back. A setting of the group's one TAC has one value for all of its stocks.
export function set(name, value, isShared) {
  for (const key of [ownKey, ...(isShared || isTogether() ? partnerKeys() : [])]) {
    if (value === null) values.delete(`${key}:${name}`);
    else values.set(`${key}:${name}`, value);
  }
}

// Give this stock's changes to the rest of its group, or take them back from those.
export function setTogether(isOn) {
  sessionStorage.setItem(storageKey("together"), isOn);
  for (const [name, value] of [...values].filter(([name]) => name.startsWith(ownKey))) {
    for (const theirs of partnerKeys().map((key) => name.replace(ownKey, key))) {
      if (isOn) values.set(theirs, value);
      else if (values.get(theirs) === value) values.delete(theirs);
    }
  }
}
