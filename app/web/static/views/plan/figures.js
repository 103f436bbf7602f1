// How good a schedule is in a planner's words, and how the search went.

import { paintProgress } from "../../chart/progress.js";
import { facts, fill, h, muted } from "../../dom.js";
import { hasEnded } from "../../model/history.js";
import { number, words } from "../../model/words.js";

/** @type {Record<string, string>} */
const NAMES = {
  total_tardiness: "Lateness",
  max_tardiness: "Worst lateness",
  total_earliness: "Earliness",
  total_completion: "Sum of completions",
  total_flow_time: "Time in the shop",
  total_setup_time: "Setups",
  total_cost: "Cost",
  tardy_count: "Late, by weight",
  unscheduled: "Left out",
  moved_tasks: "Tasks moved",
  changed_resources: "On other resources",
  total_shift: "Moved by",
};
const SHOWN_ELSEWHERE = ["makespan", "moved_tasks", "changed_resources", "total_shift"];
const OF_WORK = ["total_setup_time", "max_workload"];
const OF_TIME = /makespan|tardiness|earliness|completion|_time|shift|progress/;

/** @param {NonNullable<Problem["objectives"]>[number]} objective */
const termsOf = ({ minimize, maximize }) =>
  (minimize ?? maximize ?? []).map((term) => (typeof term === "string" ? { measure: term } : term));

/** @param {Plan} plan @param {string} measure @param {number} value */
const amountOf = ({ time }, measure, value) =>
  OF_WORK.includes(measure) ? time.work(value) : OF_TIME.test(measure) ? time.length(value) : number(value);

/** Each measure that the objectives name. @param {Plan} plan */
function measured(plan) {
  const { schedule, solved, orders, time } = plan;
  const lateness = [...orders.values()].reduce((sum, order) => sum + order.tardiness, 0);
  const found = (solved.objectives ?? []).flatMap((objective, level) =>
    termsOf(objective).flatMap(({ measure, resource }) => {
      if (!measure) return [[`Objective ${level + 1}`, number(schedule.objectives[level].value)]];
      const whole = schedule.measures[measure];
      const value = typeof whole === "object" ? whole[resource ?? ""] : whole;
      if (SHOWN_ELSEWHERE.includes(measure) || value == null) return [];
      const name = NAMES[measure] ?? words(measure);
      const isWeighted = measure === "total_tardiness" && orders.size && value !== lateness;
      const label =
        typeof whole === "object"
          ? `${name} of ${plan.resourceName(resource ?? "")}`
          : isWeighted
            ? "Lateness, by weight"
            : name;
      return [[label, amountOf(plan, measure, value)]];
    }),
  );
  const late = [...orders.values()].filter((order) => order.tardiness).length;
  const hasDues = [...orders.values()].some((order) => order.due != null);
  const done = plan.tasks.filter((task) => task.actual && task.end <= plan.now).length;
  return [
    ["Tasks done", plan.actuals.size > 0 && `${number(done)} of ${number(plan.tasks.length)}`],
    ["Late orders", hasDues && `${number(late)} of ${number(orders.size)}`],
    [time.isDated ? "All done" : "Makespan", time.point(schedule.makespan ?? 0)],
    ...new Map(found.map(([label, value]) => [label, value])),
  ];
}

export class Figures {
  #figures = h("div");
  #summary = h("summary", { class: "muted" });
  #levels = h("div");
  #canvas = h("canvas", { role: "img", "aria-label": "Value and bound over time" });
  #search = h("details", { open: true }, this.#summary, h("div", {}, this.#canvas), this.#levels);
  element = h("section", { class: "card summary", "aria-label": "Figures" }, this.#figures, this.#search);
  /** @type {Plan | undefined} */
  #plan;
  /** @type {import("../../chart/progress.js").Sample[]} */
  #points = [];

  constructor() {
    new ResizeObserver(() => this.#plot()).observe(this.#search);
  }

  /** @param {Plan} plan */
  show(plan) {
    this.#plan = plan;
    fill(this.#figures, facts(measured(plan), "figures"));
  }

  /** @param {Job} job */
  follow(job) {
    const plan = this.#plan;
    if (!plan) return;
    const { history, seconds: solved } = plan.schedule.statistics;
    const seconds = hasEnded(job) ? solved : Math.max(solved, (Date.now() - Date.parse(job.started_at ?? "")) / 1000);
    const spent = `${seconds.toFixed(seconds < 1 ? 2 : 1)} s`;
    fill(
      this.#summary,
      !hasEnded(job)
        ? `Searching for ${spent}`
        : job.status === "optimal"
          ? `Proved best in ${spent}`
          : `The best found in ${spent}`,
    );
    if (hasEnded(job)) this.#search.open = false;
    const levels = job.objectives.map(({ value, bound }, level) => {
      const terms = termsOf(plan.solved.objectives?.[level] ?? { minimize: ["makespan"] });
      const name = terms.map(({ measure = "objective" }) => NAMES[measure] ?? words(measure)).join(" + ");
      /** @param {number} amount */
      const shown = (amount) => (terms.length === 1 ? amountOf(plan, terms[0].measure ?? "", amount) : number(amount));
      return [
        name,
        [
          shown(value),
          " ",
          muted(bound === value ? "best possible" : bound != null && `none can beat ${shown(bound)}`),
        ],
      ];
    });
    fill(this.#levels, facts(levels));
    const found = history.flatMap(({ value, ...rest }) => (value == null ? [] : [{ ...rest, value }]));
    this.#points = job.objectives.length ? [...found, { ...job.objectives[0], seconds }] : [];
    this.#plot();
  }

  #plot() {
    // One value throughout makes no plot.
    this.#canvas.hidden = new Set(this.#points.flatMap(({ value, bound }) => [value, bound ?? value])).size < 2;
    if (this.#search.open && !this.#canvas.hidden) paintProgress(this.#canvas, this.#points);
  }
}
