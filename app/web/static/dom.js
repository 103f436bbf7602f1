// Builds elements. Strings always become text, never markup.

export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(2).filter((child) => child != null && child !== false));
  return element;
}

export const button = (label, onclick, attributes = {}) =>
  h("button", { type: "button", onclick, ...attributes }, label);

export const field = (label, control) => h("label", { class: "field" }, h("span", {}, label), control);

export const select = (options, onchange) =>
  h(
    "select",
    { onchange: (event) => onchange?.(event.target.value) },
    options.map(([value, label]) => h("option", { value }, label)),
  );

export function table(headings, rows) {
  const head = h("tr", {}, headings.map((heading) => h("th", { scope: "col" }, heading)));
  const body = rows.map((cells) => h("tr", {}, cells.map((cell) => h("td", {}, cell))));
  return h("div", { class: "scroll", tabindex: 0 }, h("table", {}, h("thead", {}, head), h("tbody", {}, body)));
}

export const facts = (pairs, kind = "facts") =>
  h(
    "dl",
    { class: kind },
    pairs
      .filter(([, value]) => value != null && value !== "" && value.length !== 0)
      .map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))),
  );

export function faultList(faults, onpick) {
  const place = (path) =>
    onpick ? button(path, () => onpick(path), { class: "link place" }) : h("code", {}, path);
  const items = faults.map(({ path, message }) => h("li", {}, message, " ", path ? place(path) : null));
  return h("ul", { class: "faults" }, items);
}

export function errorBox(error, onpick) {
  const faults = error.faults?.length ? faultList(error.faults, onpick) : null;
  return h("div", { class: "notice bad", role: "alert" }, h("strong", {}, error.message), faults);
}

// Runs a user's action, and shows its failure in `place`.
export async function attempt(place, action, onpick) {
  fill(place);
  try {
    await action();
  } catch (error) {
    fill(place, errorBox(error, onpick));
  }
}

export function save(blob, name) {
  const address = URL.createObjectURL(blob);
  h("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

export const number = (value) => value?.toLocaleString("en", { maximumFractionDigits: 6 });
export const words = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
