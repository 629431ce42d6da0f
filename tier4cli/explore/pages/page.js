// Putting new markup on the page without losing what the user was doing.

export const byId = (id) => document.getElementById(id);

// For markup with no text to type in. The keyboard's place, and what was chosen in any list, are kept.
export function replace(container, html) {
  const focused = container.contains(document.activeElement) && document.activeElement.id;
  const chosen = [...container.querySelectorAll("select")].map((list) => [list.id, list.value]);
  container.innerHTML = html;
  for (const [id, value] of chosen) {
    if ([...(byId(id)?.options ?? [])].some((option) => option.value === value)) byId(id).value = value;
  }
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

// For the controls. If they are the same ones, each stays in place, with its caret and any list that is open.
export function updateControls(form, html) {
  const fresh = document.createElement("form");
  fresh.innerHTML = html;
  const outline = (root) => [...root.querySelectorAll("*")].map((element) => element.id || element.tagName).join();
  if (outline(form) === outline(fresh)) return copyState(fresh, form);
  const { id, selectionStart, selectionEnd } = form.contains(document.activeElement) ? document.activeElement : {};
  for (const fold of form.querySelectorAll("details[open]")) fresh.querySelector(`#${fold.id}`)?.setAttribute("open", "");
  form.replaceChildren(...fresh.childNodes);
  if (!id || !byId(id)) return;
  byId(id).focus();
  if (byId(id).type === "text") byId(id).setSelectionRange(selectionStart, selectionEnd);
}

function copyState(fresh, form) {
  const sources = fresh.querySelectorAll("*");
  form.querySelectorAll("*").forEach((element, position) => {
    const source = sources[position];
    if (element.tagName === "DETAILS") {
      if (source.querySelector("[aria-invalid]")) element.open = true;
      return;
    }
    if (!source.children.length && element.textContent !== source.textContent) element.textContent = source.textContent;
    for (const name of element.getAttributeNames()) if (!source.hasAttribute(name)) element.removeAttribute(name);
    for (const { name, value } of source.attributes) if (element.getAttribute(name) !== value) element.setAttribute(name, value);
    if (element.type === "checkbox") element.checked = source.checked;
    else if (element.name && element.value !== source.value) element.value = source.value;
  });
}
