// A schedule joined with its problem: what the chart, the details and the tables show.

import { timeAxis } from "./time.js";
import { nameOf, orderLabel } from "./words.js";

const DATE = /\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d[+-]\d\d:\d\d/;
const WORD = new RegExp(`${DATE.source}|[\\p{L}\\d_][\\p{L}\\d_.-]*[\\p{L}\\d_]`, "gu");

/** The tasks that orders get from their routings, in the order of a schedule. @param {Problem} problem */
function routedTasks({ orders = [], routings = [] }) {
  const stepsOf = new Map(routings.map(({ id, steps }) => [String(id), steps]));
  return orders.flatMap((order) =>
    (order.routing == null ? [] : (stepsOf.get(String(order.routing)) ?? [])).map((step, index, steps) => {
      const before = step.predecessors ?? (index ? [steps[index - 1].id] : []);
      return { ...step, predecessors: before.map((id) => `${order.id}.${id}`) };
    }),
  );
}

/** @param {Task} task @returns {Bar} */
export const wholeBar = (task) => ({ task, start: task.start, end: task.end, segments: task.segments });

export class Plan {
  /** @type {Map<string, Task>} Those that are present. */
  byId = new Map();
  /** @type {{id: string, label: string}[]} */
  absent = [];

  /**
   * @param {Problem} problem As its user wrote it. @param {Problem} solved
   * @param {Schedule} schedule @param {Schemas["UsageReport"]} usage @param {Schemas["WorkLists"]} lists
   */
  constructor(problem, solved, schedule, usage, lists) {
    this.problem = problem;
    this.solved = solved;
    this.schedule = schedule;
    this.end = Math.max(1, schedule.makespan ?? 0);
    this.time = timeAxis(
      problem,
      schedule.tasks.filter((task) => task.present),
    );
    /** When it was planned. Nothing that waits starts earlier. */
    this.now = Math.max(0, this.time.tickFrom(solved.now ?? solved.replanned?.now ?? 0));
    const started = (solved.actuals ?? []).filter((actual) => actual.started !== false);
    this.actuals = new Map(started.map((actual) => [String(actual.task), actual]));
    /** @type {Map<string, Order>} */
    this.orders = new Map(
      schedule.orders.map((order, hue) => [
        order.id,
        { ...order, hue, label: orderLabel(order), completed: this.#realTick(order.completion, order.completion_at) },
      ]),
    );
    const names = new Map((problem.resources ?? []).map((each) => [String(each.id), nameOf(each)]));
    /** @type {Map<string, Resource>} */
    this.resources = new Map(
      usage.resources.map((each) => [each.id, { ...each, label: names.get(each.id) ?? each.id }]),
    );
    this.renewables = [...this.resources.values()].filter((each) => each.kind === "renewable");
    const given = [...(problem.tasks ?? []), ...routedTasks(problem)];
    schedule.tasks.forEach((task, index) => {
      if (task.present) this.byId.set(task.id, this.#joined(task, given[index], index));
      else this.absent.push({ id: task.id, label: given[index].name ?? task.id });
    });
    for (const { before, after } of problem.precedences ?? [])
      this.byId.get(String(after))?.predecessors.push(String(before));
    for (const pin of solved.replanned?.pins ?? []) Object.assign(this.byId.get(pin.task) ?? {}, { pin });
    this.tasks = [...this.byId.values()].sort((a, b) => a.start - b.start);
    /** Those that were not done before the origin. */
    this.charted = this.tasks.filter(({ ran }) => ran && (ran.start >= 0 || ran.end > 0));
    /** @type {Map<string, {shifts: number[][], bars: Bar[]}>} */
    this.workLists = new Map(
      lists.resources.map(({ id, shifts, entries }) => [
        id,
        { shifts, bars: entries.flatMap((entry) => this.tasksOf([entry.task]).map((task) => ({ ...entry, task }))) },
      ]),
    );
  }

  /** A schedule has 0 for a time before the origin. @param {number | null} tick @param {string | null} [date] */
  #realTick(tick, date) {
    if (tick !== 0 || !this.time.isDated) return tick;
    return date ? this.time.tickOf(date) : null;
  }

  /** @param {Schemas["ScheduledTask"]} task @param {GivenTask} given @param {number} index @returns {Task} */
  #joined(task, given, index) {
    const order = this.orders.get(task.order ?? "");
    const due = given.due == null ? (order?.due ?? null) : this.time.tickOf(given.due);
    const [title, actual] = [task.name ?? task.id, this.actuals.get(task.id)];
    const [start, end] = [this.#realTick(task.start, task.start_at), this.#realTick(task.end, task.end_at)];
    const isTimeless = actual && !task.end && actual.start == null && actual.end == null;
    const ran = start == null || end == null || isTimeless ? null : { start, end };
    return {
      ...task,
      actual,
      ran,
      given,
      title,
      label: order && !title.includes(order.id) ? `${order.id} ${title}` : title,
      hue: order?.hue ?? index,
      due,
      lateness: due == null || !ran ? 0 : Math.max(0, ran.end - due),
      resources: [...new Set((task.requires ?? []).map((use) => use.resource))],
      predecessors: (given.predecessors ?? []).map(String),
    };
  }

  /** @param {Comparison | null} comparison */
  markMoved(comparison) {
    for (const task of this.tasks) task.before = undefined;
    for (const { id, before } of comparison?.tasks ?? []) Object.assign(this.byId.get(id) ?? {}, { before });
  }

  /** @param {string[]} ids */
  tasksOf = (ids) => ids.flatMap((id) => this.byId.get(id) ?? []);
  /** @param {string} id */
  resourceName = (id) => this.resources.get(id)?.label ?? id;

  /** @param {string} query */
  matching(query) {
    const wanted = query.trim().toLowerCase();
    /** @param {Labelled | undefined} item */
    const own = (item) => (item ? [item.id, item.name ?? "", ...Object.values(item.metadata ?? {})] : []);
    return this.tasks.filter((task) =>
      [
        task.label,
        ...own(task),
        ...own(this.orders.get(task.order ?? "")),
        ...task.resources,
        ...task.resources.map(this.resourceName),
      ].some((text) => String(text).toLowerCase().includes(wanted)),
    );
  }

  /** The service's message with names and dates as the page has them. @param {string} message */
  named = (message) =>
    message.replace(WORD, (word) => {
      if (DATE.test(word)) return this.time.point(this.time.tickOf(word));
      // An id that could be a word or a number stays.
      const name = /\d/.test(word) && /\p{L}/u.test(word) && (this.byId.get(word) ?? this.resources.get(word))?.label;
      return name && !message.includes(name) ? name : word;
    });
}
