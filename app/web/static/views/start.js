// Starts a job from a file, an example or pasted text.

import { ApiError, download, post } from "../api.js";
import { attempt, button, field, fill, h, save } from "../dom.js";
import { locate } from "../locate.js";
import { deservesLook, preview } from "./preview.js";
import { fileQuery, solve, timeLimit } from "./solving.js";

const EXAMPLES = [
  ["workshop", "A small workshop", "Shifts, changeovers, a shared crew, a stop and due dates"],
  ["plant", "A plant with routings", "Orders by quantity, overlapping lots, a setter, an oven and a thin late shift"],
  ["building", "A building project", "Crews, a delivery of material, and faster but dearer modes"],
  ["impossible", "A plan that cannot work", "Shows how a conflict is explained"],
];

/** @param {HTMLElement} page */
export async function startView(page) {
  const errors = h("div");
  const limit = timeLimit();
  const editor = h("textarea", { rows: 14, spellcheck: "false", wrap: "off", "aria-label": "Problem as JSON" });
  const settings = h("input", { placeholder: "timezone=Europe/Berlin", size: 28, onchange: () => file && run() });
  const reading = h("div");
  /** @type {Map<string, string>} */
  const corrections = new Map();
  /** @type {File | null} */
  let file = null;

  /** @param {string} path */
  const showFault = (path) => {
    editor.focus();
    const [start, end] = locate(editor.value, path);
    editor.setSelectionRange(start, end);
    const lineHeight = parseFloat(getComputedStyle(editor).lineHeight);
    editor.scrollTop = (editor.value.slice(0, start).split("\n").length - 4) * lineHeight;
  };
  const submit = async () => {
    const body = file ?? new Blob([editor.value]);
    if (!body.size) throw new Error("Choose a file, pick an example or paste a problem first.");
    const query = file ? fileQuery(file, settings.value) : new URLSearchParams();
    const mapping = [query.get("columns"), ...[...corrections].map((pair) => pair.join("="))].filter(Boolean);
    if (mapping.length) query.set("columns", `${mapping.join(";")};`);
    try {
      const upload = await post(`problems?${query}`, body);
      if (corrections.size || deservesLook(upload)) showReading(upload.columns, upload);
      else await solve(upload.id, limit);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      if (!file && error.faults.length) showFault(error.faults[0].path);
      if (error.columns.length) showReading(error.columns);
      throw error;
    }
  };
  /** @param {ColumnReading[]} columns @param {Upload} [upload] */
  const showReading = (columns, upload) => {
    /** @param {string} column @param {string} key */
    const correct = async (column, key) => {
      corrections.set(column, key);
      const label = document.activeElement?.getAttribute("aria-label");
      await run();
      [...reading.querySelectorAll("select")].find((each) => each.getAttribute("aria-label") === label)?.focus();
    };
    const go = () => attempt(errors, () => upload && solve(upload.id, limit));
    fill(reading, preview(file?.name ?? "the table", columns, upload, correct, go));
  };
  const forgetReading = () => {
    corrections.clear();
    fill(reading);
  };
  /** @param {Event} [event] */
  const run = async (event) => {
    event?.preventDefault();
    start.disabled = true;
    await attempt(errors, submit, file ? null : showFault);
    start.disabled = false;
  };
  const start = h("button", { class: "primary" }, "Solve");
  /** @type {HTMLInputElement} */
  const picker = h("input", {
    type: "file",
    "aria-label": "Problem file",
    onchange: () => takeFile(picker.files?.[0] ?? null),
  });
  /** @param {File | null} chosen */
  const takeFile = (chosen) => {
    forgetReading();
    file = chosen;
    editor.value = "";
    if (file) run();
  };
  const forgetFile = () => {
    forgetReading();
    file = null;
    picker.value = "";
  };
  /** @param {string} name */
  const takeExample = async (name) => {
    forgetFile();
    editor.value = await (await fetch(`static/examples/${name}.json`)).text();
    start.focus();
  };
  editor.addEventListener("input", forgetFile);
  const template = () => attempt(errors, async () => save(await download("template.xlsx"), "ganttry-template.xlsx"));

  fill(
    page,
    h("div", { class: "toolbar" }, h("h1", {}, "Make a schedule"), h("div", { class: "aside" }, limit.element)),
    errors,
    reading,
    h(
      "div",
      { class: "columns" },
      h(
        "section",
        { class: "card" },
        h("h2", {}, "From a file"),
        dropZone(picker, takeFile),
        h("p", {}, button("Download a filled workbook", template, { class: "link" }), "to see the layout."),
        h(
          "details",
          {},
          h("summary", { class: "muted" }, "Settings for reading the file"),
          field("Settings", settings),
        ),
      ),
      h(
        "section",
        { class: "card examples" },
        h("h2", {}, "From an example"),
        EXAMPLES.map(([name, title, about]) =>
          button([h("strong", {}, title), h("span", { class: "muted" }, about)], () =>
            attempt(errors, () => takeExample(name)),
          ),
        ),
      ),
    ),
    h("form", { class: "card", onsubmit: run }, h("h2", {}, "From JSON"), editor, start),
  );
}

/** @param {HTMLInputElement} picker @param {(file: File | null) => void} onfile */
function dropZone(picker, onfile) {
  /** @type {(isOver: boolean) => (event: DragEvent) => void} */
  const hover = (isOver) => (event) => {
    event.preventDefault();
    zone.classList.toggle("over", isOver);
  };
  /** @param {DragEvent} event */
  const ondrop = (event) => {
    hover(false)(event);
    picker.files = event.dataTransfer?.files ?? null;
    onfile(picker.files?.[0] ?? null);
  };
  const kinds = "Drop an Excel workbook, CSV, JSON, Microsoft Project XML or benchmark file here.";
  const zone = h(
    "div",
    { class: "drop", ondragover: hover(true), ondragleave: hover(false), ondrop },
    h("p", {}, kinds),
    picker,
  );
  return zone;
}
