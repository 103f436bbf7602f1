// Shows how the columns of a spreadsheet were understood, and lets the user correct them.

import { button, h, select, table } from "../dom.js";
import { counted } from "../model/words.js";

/** @type {Record<string, string>} */
const FIELDS = {
  ignore: "Not used",
  id: "ID",
  name: "Name",
  duration: "Duration",
  predecessors: "Predecessors",
  successors: "Successors",
  requires: "Resources",
  amount: "Amount of the resource",
  order: "Order or job",
  step: "Step of the order",
  matrix: "Duration on this machine",
  start: "Planned start",
  end: "Planned end",
  release: "Earliest start",
  fixed_start: "Fixed start",
  due: "Due date",
  deadline: "Deadline",
  weight: "Weight",
  family: "Setup family",
  level: "Outline level",
  outline: "Outline number",
  parent: "Summary above it",
  cost: "Cost",
  consumes: "Consumes",
  produces: "Produces",
  optional: "Optional",
  interruptible: "May pause",
  max_span: "Longest span",
  quantity: "Quantity",
  per_unit: "Time per unit",
  max_parts: "Most parts",
  min_part: "Shortest part",
  transfer_batch: "Transfer batch",
  blocking: "No buffer before it",
  max_lag: "Longest wait before it",
  lag_calendar: "Calendar of its lags",
  status: "Status",
  percent: "Percent complete",
  quantity_done: "Pieces done",
  remaining: "Remaining work",
  actual_start: "Actual start",
  actual_end: "Actual end",
  ran_on: "Machine that it ran on",
};
// What the reader may find, but no setting can ask for.
/** @type {Record<string, string>} */
const FOUND = { route: "Machines with their durations" };
const AMOUNTS = "Amount of this resource";
const BASES = {
  title: "Its title",
  words: "A guess from its title",
  cells: "A guess from its cells",
  setting: "Your choice",
};

/** A workbook whose columns all have known titles needs no second look. @param {Upload} upload */
export const deservesLook = ({ columns = [] }) =>
  columns.some(
    ({ sheet, holds, basis, examples }) => holds === "tasks" && examples.length && (!sheet || basis !== "title"),
  );

/** @param {Fault} fault */
const warning = ({ path, message }) => h("li", {}, path ? h("strong", {}, `${path}: `) : null, message);

/**
 * @param {string} name @param {ColumnReading[]} columns @param {Upload | undefined} upload Missing where the file was refused.
 * @param {(column: string, key: string) => unknown} oncorrect @param {() => unknown} onsolve
 */
export function preview(name, columns, upload, oncorrect, onsolve) {
  /** @param {ColumnReading} reading */
  const choice = ({ column, title, field }) => {
    const control = select(
      Object.entries({ ...FIELDS, ...(field && !FIELDS[field] && { [field]: FOUND[field] ?? AMOUNTS }) }),
      (key) => oncorrect(column, key),
    );
    control.value = field ?? "ignore";
    control.setAttribute("aria-label", `Meaning of ${title || `column ${column}`}`);
    return control;
  };
  const rows = columns
    .filter(({ holds }) => holds === "tasks")
    .map((each) => [
      each.title || `Column ${each.column}`,
      [choice(each), each.unit && h("span", { class: "muted" }, ` in ${each.unit}s`)],
      h("span", { class: "muted" }, each.basis && BASES[each.basis]),
      each.examples.join(" · "),
    ]);
  return h(
    "section",
    { class: "card", "aria-label": "Preview" },
    h("h2", {}, `How ${name} was read`),
    upload?.warnings.length
      ? h("div", { class: "notice" }, h("ul", { class: "faults" }, upload.warnings.map(warning)))
      : null,
    table(["Column", "Read as", "By", "First cells"], rows),
    upload && button(`Solve these ${counted(upload.task_count, "task")}`, onsolve, { class: "primary" }),
  );
}
