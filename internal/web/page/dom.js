// Helpers for the document. Text enters it only as textContent.

/** @param {string} id @returns {any} */
export const byId = (id) => document.getElementById(id);

/** @param {string} tag @param {string} [text] @param {string} [className] @returns {HTMLElement} */
export function element(tag, text = "", className = "") {
  const made = document.createElement(tag);
  made.textContent = text;
  if (className) made.className = className;
  return made;
}

/** @param {string} tag @param {HTMLElement[]} children @returns {HTMLElement} */
export function wrap(tag, children) {
  const made = element(tag);
  for (const child of children) made.append(child);
  return made;
}

/** Leaves equal text alone, so that a screen reader does not repeat it.
 * @param {HTMLElement} target @param {string} text */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/** Leaves equal children alone, so that focus and selected text survive an update.
 * @param {HTMLElement} target @param {HTMLElement[]} children */
export function setChildren(target, children) {
  while (target.children.length > children.length) target.lastElementChild.remove();
  children.forEach((child, i) => {
    const old = target.children[i];
    if (!old) target.append(child);
    else if (!old.isEqualNode(child)) old.replaceWith(child);
  });
}

/** Shows a list's page number, from 0. Its buttons stay focusable at either end.
 * @param {string} list @param {number} page @param {boolean} more */
export function setPager(list, page, more) {
  byId(`${list}-back`).ariaDisabled = String(page === 0);
  byId(`${list}-on`).ariaDisabled = String(!more);
  setText(byId(`${list}-page`), `Page ${page + 1}`);
}

/** @param {string} list @param {(step: number) => void} turn */
export function onPager(list, turn) {
  for (const [button, step] of [[byId(`${list}-back`), -1], [byId(`${list}-on`), 1]]) {
    button.addEventListener("click", () => button.ariaDisabled === "true" || turn(step));
  }
}
