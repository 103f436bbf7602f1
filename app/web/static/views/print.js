// Work lists for paper: a page for each resource, with a table for each of its shifts.

import { get } from "../api.js";
import { button, field, fill, h, muted, select, table, toolbar } from "../dom.js";
import { problemsOf, readPlan } from "../model/reading.js";
import { titleOf } from "./solving.js";

const MOST_OWN_COLUMNS = 6;

/** @param {Plan} plan @param {Bar} bar @returns {Record<string, unknown>} */
const ownColumns = (plan, { task }) => ({ ...plan.orders.get(task.order ?? "")?.metadata, ...task.metadata });

/** Work that runs over several shifts is listed in each. @param {number[][]} shifts @param {Bar[]} bars */
function byShift(shifts, bars) {
  const found = shifts.map(([start, end]) => ({
    shift: { start, end },
    bars: bars.filter((bar) => bar.segments.some(([from, to]) => from < end && to > start)),
  }));
  const listed = new Set(found.flatMap((each) => each.bars));
  return [...found, { shift: null, bars: bars.filter((bar) => !listed.has(bar)) }].filter((each) => each.bars.length);
}

/** @param {Plan} plan @param {Stretch | null} shift @param {Bar[]} bars @param {string[]} keys */
function shiftTable(plan, shift, bars, keys) {
  const { time } = plan;
  const hasFamilies = bars.some((bar) => bar.family);
  /** The date is in the heading. @param {number} tick */
  const clock = (tick) => {
    const [parts, own] = [tick, shift?.start ?? 0].map((each) => time.point(each).split(" "));
    if (!shift || Math.abs(tick - shift.start) > 6 * time.ticksPerDay) return parts.join(" ");
    return `${parts[0] === own[0] ? "" : `${parts[0]} `}${parts.at(-1)}`;
  };
  /** @param {Bar} bar */
  const cells = (bar) => {
    const [{ task, start, end, due }, own] = [bar, ownColumns(plan, bar)];
    const notes = [
      bar.note,
      bar.setup && `setup from ${clock(bar.setup[0][0])}`,
      shift && start < shift.start && "goes on from the shift before",
      shift && end > shift.end && "goes on in the next shift",
    ];
    return [
      clock(start || bar.note || bar.sets_up ? start : (task.ran?.start ?? 0)),
      clock(end),
      [
        bar.sets_up && `Set up ${plan.resourceName(bar.sets_up)} for `,
        task.title,
        h("div", { class: "muted" }, notes.filter(Boolean).join("; ")),
      ],
      plan.orders.get(task.order ?? "")?.label,
      due != null && time.due(due),
      ...(hasFamilies ? [bar.family] : []),
      ...keys.map((key) => (typeof own[key] === "string" ? own[key] : JSON.stringify(own[key]))),
      task.actual && end <= plan.now ? "☑" : "☐",
    ];
  };
  const title = shift && h("h3", {}, `${time.point(shift.start)} to ${clock(shift.end)}`);
  return h(
    "div",
    { class: "shift" },
    title,
    table(
      ["Start", "End", "Task", "Order", "Due", ...(hasFamilies ? ["Family"] : []), ...keys, "Done"],
      bars.map(cells),
    ),
  );
}

/** @param {HTMLElement} page @param {string} id */
export async function printView(page, id) {
  /** @type {Job} */
  const job = await get(`jobs/${id}`);
  const [problems, schedule] = await Promise.all([problemsOf(job), get(`jobs/${id}/schedule`)]);
  const plan = await readPlan(job, problems, schedule);
  const days = plan.time.isDated ? plan.time.periods(0, plan.end, 1) : [];
  const sheets = h("div", { class: "stack sheets" });
  /** @param {Renewable} resource */
  const sheet = ({ id, label }) => {
    const [{ shifts = [], bars = [] } = {}, { start = -Infinity, end = Infinity } = {}] = [
      plan.workLists.get(id),
      days[Number(day.value)],
    ];
    const keys = [...new Set(bars.flatMap((bar) => Object.keys(ownColumns(plan, bar))))];
    const tables = byShift(shifts, bars).flatMap(({ shift, bars: own }) => {
      const shown = own.filter((bar) =>
        shift ? shift.start >= start && shift.start < end : bar.end >= start && bar.start < end,
      );
      return shown.length ? [shiftTable(plan, shift, shown, keys.slice(0, MOST_OWN_COLUMNS))] : [];
    });
    const rest =
      keys.length > MOST_OWN_COLUMNS &&
      h("p", {}, muted(`The list in Excel also has ${keys.slice(MOST_OWN_COLUMNS).join(", ")}.`));
    return tables.length
      ? [
          h(
            "section",
            { class: "card", "aria-label": label },
            h("h2", {}, label, " ", muted(titleOf(job))),
            tables,
            rest,
          ),
        ]
      : [];
  };
  const show = () => {
    const found = plan.renewables.filter((_, index) => [index, -1].includes(Number(resource.value))).flatMap(sheet);
    fill(sheets, found.length ? found : h("p", {}, "There is no such work."));
  };
  const resource = select([[-1, "All"], ...plan.renewables.map(({ label }, index) => [index, label])], show);
  const day = select([[-1, "All"], ...days.map(({ labels }, index) => [index, labels[0]])], show);
  document.title = `Work lists of ${titleOf(job)}`;
  const controls = h(
    "div",
    { class: "aside" },
    field("Resource", resource),
    days.length > 0 && field("Day", day),
    button("Print", () => print(), { class: "primary" }),
  );
  fill(
    page,
    toolbar(h("h1", {}, "Work lists"), h("a", { href: `#/jobs/${id}` }, "Back to the plan"), controls),
    sheets,
  );
  show();
}
