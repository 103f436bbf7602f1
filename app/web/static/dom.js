// Builds elements. Strings always become text, never markup.

/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Attributes */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} attributes @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : String(value));
  }
  return fill(element, ...children);
}

/** @param {Child} child @returns {(Node | string)[]} */
const nodes = (child) => (Array.isArray(child) ? child.flatMap(nodes) : child ? [child] : []);

/** @template {Element} E @param {E} element @param {Child[]} children */
export function fill(element, ...children) {
  element.replaceChildren(...nodes(children));
  return element;
}

/** @param {Child} label @param {(event: Event) => unknown} onclick @param {Attributes} attributes */
export const button = (label, onclick, attributes = {}) =>
  h("button", { type: "button", onclick, ...attributes }, label);

/** @param {Child} label @param {() => unknown} onclick */
export const link = (label, onclick) => button(label, onclick, { class: "link" });

/** @param {Child[]} children */
export const muted = (...children) => h("span", { class: "muted" }, children);

/** @param {Child[]} children */
export const toolbar = (...children) => h("div", { class: "toolbar" }, children);

/** @param {string} label @param {Child} control */
export const field = (label, control) => h("label", { class: "field" }, h("span", {}, label), control);

/** @param {string} label @param {HTMLInputElement} box */
export const ticked = (label, box) => h("label", { class: "field" }, box, h("span", {}, label));

/** @param {(string | number)[][]} options Values and labels. @param {(value: string) => unknown} [onchange] */
export const select = (options, onchange) =>
  h(
    "select",
    { onchange: (event) => onchange?.(event.target.value) },
    options.map(([value, label]) => h("option", { value }, String(label))),
  );

/** @param {Child[]} cells */
export const row = (cells) =>
  h(
    "tr",
    {},
    cells.map((cell) => (cell instanceof HTMLTableCellElement ? cell : h("td", {}, cell))),
  );

/** @param {Child[]} headings @param {(Child[] | HTMLTableRowElement)[]} rows */
export function table(headings, rows) {
  const head = h(
    "tr",
    {},
    headings.map((heading) => h("th", { scope: "col" }, heading)),
  );
  const body = rows.map((cells) => (Array.isArray(cells) ? row(cells) : cells));
  return h("div", { class: "scroll", tabindex: 0 }, h("table", {}, h("thead", {}, head), h("tbody", {}, body)));
}

const PAGE = 200;

/**
 * A table that builds its rows only as they are asked for.
 * @template T @param {Child[]} headings @param {T[]} items @param {(item: T) => Child[] | HTMLTableRowElement} cells
 */
export function longTable(headings, items, cells) {
  const place = h("div");
  /** @param {number} count */
  const show = (count) => {
    const scroll = place.firstElementChild?.scrollTop ?? 0;
    const rows = table(headings, items.slice(0, count).map(cells));
    fill(place, rows, count < items.length && button("Show more", () => show(count + 5 * PAGE)));
    rows.scrollTop = scroll;
  };
  show(PAGE);
  return place;
}

/** @param {Child[][]} pairs Names and values; those without a value are left out. */
export const facts = (pairs, kind = "facts") =>
  h(
    "dl",
    { class: kind },
    pairs.map(([name, value]) => nodes(value).length > 0 && h("div", {}, h("dt", {}, name), h("dd", {}, value))),
  );

/** @param {string} title @param {Child[]} children */
export const card = (title, ...children) =>
  h("section", { class: "card", "aria-label": title }, h("h2", {}, title), children);

/** @typedef {((path: string) => void) | null} Picker */

/** @param {{path?: string, message: string}[]} faults @param {Picker} [onpick] */
export function faultList(faults, onpick) {
  /** @param {string} path */
  const place = (path) => (onpick ? button(path, () => onpick(path), { class: "link place" }) : h("code", {}, path));
  const items = faults.map(({ path, message }) => h("li", {}, message, " ", path && place(path)));
  return h("ul", { class: "faults" }, items);
}

/** @param {unknown} error @param {Picker} [onpick] */
export function errorBox(error, onpick) {
  const { message, faults = [] } = /** @type {{message: string, faults?: Fault[]}} */ (error);
  const list = faults.length > 0 && faultList(faults, onpick);
  return h("div", { class: "notice bad", role: "alert" }, h("strong", {}, message), list);
}

/**
 * Runs a user's action, and shows its failure in `place`.
 * @param {Element} place @param {() => unknown} action @param {Picker} [onpick]
 */
export async function attempt(place, action, onpick) {
  fill(place);
  try {
    await action();
  } catch (error) {
    fill(place, errorBox(error, onpick)).scrollIntoView({ block: "nearest" });
  }
}

/**
 * A form that shows its own errors, and cannot be sent twice at once.
 * @param {(pressed: string) => unknown} action Gets the value of the button. @param {Child[]} children
 */
export function form(action, ...children) {
  const errors = h("div");
  let isBusy = false;
  /** @param {SubmitEvent} event */
  const onsubmit = async (event) => {
    event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    await attempt(errors, () => action(event.submitter?.getAttribute("value") ?? ""));
    isBusy = false;
  };
  return h("form", { onsubmit }, children, errors);
}

/** @param {Blob} blob @param {string} name */
export function save(blob, name) {
  const address = URL.createObjectURL(blob);
  h("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}
