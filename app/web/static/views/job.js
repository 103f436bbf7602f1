// One job: it is followed while it runs.

import { download, get, post } from "../api.js";
import { paintProgress } from "../chart/progress.js";
import { attempt, button, errorBox, facts, faultList, field, fill, h, number, save, select, table, words } from "../dom.js";
import { Plan } from "../plan.js";
import { titleOf, warningBox } from "./lists.js";
import { changes, replanForm } from "./replan.js";
import { ScheduleView } from "./schedule.js";
import { badge } from "./solving.js";

const POLL_MILLISECONDS = 300;
const RETRY_MILLISECONDS = 3000;
const MOST_WINDOWS = 2000;
const hasEnded = (job) => !["queued", "running"].includes(job.state);
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export async function jobView(page, id, left) {
  let job = await get(`jobs/${id}`);
  // A job outlives its problem, and a re-plan solves a derived one, with levels for change.
  const found = await get(`problems/${job.problem_id}?revision=${job.revision}`).catch(() => null);
  const solved = job.parent_id || !found ? await get(`jobs/${id}/problem`) : found.problem;
  const stored = found ?? { problem: solved, warnings: [] };
  const view = new JobPage(page, job, stored, solved.objectives ?? [{ minimize: ["makespan"] }]);
  while (!left.aborted) {
    const began = performance.now();
    try {
      await view.update(job);
      if (hasEnded(job)) return;
      // A large schedule is fetched less often, so that the page stays quick.
      await sleep(Math.max(POLL_MILLISECONDS, 2 * (performance.now() - began)));
      job = await get(`jobs/${id}`);
      fill(view.errors);
    } catch (error) {
      fill(view.errors, errorBox(error));
      if (error.status === 404) return;
      await sleep(RETRY_MILLISECONDS);
    }
  }
}

function levelName(objective, time) {
  const terms = objective.minimize ?? objective.maximize;
  const name = terms.length === 1 ? (terms[0].measure ?? terms[0]) : null;
  const unit = time.isDated && /makespan|time|ness|completion|shift/.test(name) ? ` in ${time.unitName}` : "";
  return typeof name === "string" ? words(name) + unit : "Weighted sum";
}

class JobPage {
  errors = h("div");
  #state = h("span", { role: "status" });
  #actions = h("div", { class: "aside" });
  #figures = h("div");
  #progress = h("canvas", { role: "img", "aria-label": "Value and bound over time" });
  #summary = h("section", { class: "card columns", hidden: true }, this.#figures, h("div", {}, this.#progress));
  #verdict = h("div");
  #notes = h("div");
  #scheduleView = new ScheduleView();
  #changes = h("div");
  #replan = h("div");
  #schedule = null;
  #time = null;
  #shownVersion = 0;
  #points = [];

  constructor(page, job, stored, objectives) {
    Object.assign(this, { stored, objectives, path: `jobs/${job.id}` });
    document.title = `${titleOf(job)} · Ganttry`;
    const links = [h("a", { href: `#/problems/${job.problem_id}` }, "Problem"), job.parent_id && h("a", { href: `#/jobs/${job.parent_id}` }, "Earlier plan")];
    const title = h("div", { class: "toolbar" }, h("h1", {}, titleOf(job)), this.#state, links, this.#actions);
    fill(page, title, this.errors, this.#verdict, this.#notes, this.#summary, this.#scheduleView.element, this.#changes, this.#replan);
    fill(this.#actions, button("Stop", () => attempt(this.errors, () => post(`${this.path}/cancel`))));
    new ResizeObserver(() => this.#plot()).observe(this.#progress.parentElement);
  }

  async update(job) {
    const isNew = job.schedule_version !== this.#shownVersion || (hasEnded(job) && job.schedule_version > 0);
    if (isNew) await (job.kind === "windows" ? this.#showWindows() : this.#showSchedule(job));
    this.#shownVersion = job.schedule_version;
    this.#showFigures(job);
    if (this.#state.dataset.state !== job.state) fill(this.#state, badge(job)).dataset.state = job.state;
    if (job.error) fill(this.#verdict, errorBox({ message: job.error }));
    if (hasEnded(job) && !this.#schedule?.tasks.length) fill(this.#actions);
  }

  async #showSchedule(job) {
    const schedule = (this.#schedule = await get(`${this.path}/schedule`));
    const warnings = new Map([...this.stored.warnings, ...(schedule.warnings ?? [])].map((each) => [each.message, each]));
    if (!this.#notes.firstChild || hasEnded(job)) fill(this.#notes, warningBox([...warnings.values()]));
    if (!["optimal", "feasible"].includes(schedule.status)) return fill(this.#verdict, noSchedule(schedule));
    const comparing = job.parent_id && get(`${this.path}/comparison`).catch(() => null); // The parent may be deleted.
    const [usage, comparison] = await Promise.all([get(`${this.path}/usage`), comparing]);
    const plan = new Plan(this.stored.problem, schedule, usage, comparison);
    this.#time = plan.time;
    this.#scheduleView.update(plan);
    if (comparison) fill(this.#changes, changes(comparison, plan, (id) => this.#scheduleView.goTo(id)));
    if (!hasEnded(job)) return null;
    fill(this.#actions, this.#exports(plan));
    return fill(this.#replan, replanForm(job, this.stored.problem, plan));
  }

  async #showWindows() {
    const { consistent, makespan_bound: bound, tasks } = await get(`${this.path}/windows`);
    const cells = (task) => [task.id, task.earliest_start_at ?? number(task.earliest_start), task.latest_start_at ?? number(task.latest_start), number(task.slack), task.critical ? "yes" : ""];
    const shown = tasks.length > MOST_WINDOWS ? ` These are the first ${number(MOST_WINDOWS)} tasks.` : "";
    const verdict = consistent ? `No schedule ends before tick ${number(bound)}.${shown}` : "No schedule fits these limits.";
    const headings = ["Task", "Earliest start", "Latest start", "Slack", "Critical"];
    fill(this.#verdict, h("section", { class: "card" }, h("p", {}, verdict), table(headings, tasks.slice(0, MOST_WINDOWS).map(cells))));
  }

  #showFigures(job) {
    const schedule = this.#schedule;
    if (!this.#time) return;
    const bound = (level) => (level.bound === level.value ? "best possible" : level.bound == null ? "" : `bound ${number(level.bound)}`);
    const levels = job.objectives.map((level, index) => [
      levelName(this.objectives[index], this.#time),
      [number(level.value), " ", h("span", { class: "muted" }, bound(level))],
    ]);
    const late = schedule.orders.filter((order) => order.tardiness).length;
    const lateOrders = schedule.orders.some((order) => order.due != null) ? `${number(late)} of ${number(schedule.orders.length)}` : null;
    const { history, seconds: solved } = schedule.statistics;
    const seconds = hasEnded(job) ? solved : Math.max(solved, (Date.now() - Date.parse(job.started_at)) / 1000);
    fill(this.#figures, facts([...levels, ["All done", this.#time.isDated ? this.#time.point(schedule.makespan) : null], ["Late orders", lateOrders], ["Solving time", `${seconds.toFixed(seconds < 1 ? 2 : 1)} s`]], "figures"));
    this.#summary.hidden = false;
    this.#points = job.objectives.length ? [...history, { ...job.objectives[0], seconds }] : [];
    this.#plot();
  }

  #plot() {
    // One value throughout makes no plot.
    this.#progress.hidden = new Set(this.#points.flatMap(({ value, bound }) => [value, bound ?? value])).size < 2;
    if (!this.#progress.hidden) paintProgress(this.#progress, this.#points);
  }

  #exports(plan) {
    const saver = (label, extension, address) =>
      button(label, () => attempt(this.errors, async () => save(await download(`${this.path}/${address()}`), `schedule.${extension}`)));
    const renewables = plan.resources.filter((resource) => resource.kind === "renewable");
    const resource = select(renewables.map(({ id, label }) => [id, label]));
    const calendar = saver("Calendar", "ics", () => `export?${new URLSearchParams({ format: "ics", resource: resource.value })}`);
    return [
      [["Excel", "xlsx"], ["CSV", "csv"], ["SVG", "svg"]].map(([label, format]) => saver(label, format, () => `export?format=${format}`)),
      saver("JSON", "json", () => "schedule"),
      plan.time.isDated && renewables.length > 0 && [calendar, field("of", resource)],
    ];
  }
}

function noSchedule({ status, conflict, conflict_minimal: isMinimal, message }) {
  if (status === "unknown") return h("div", { class: "notice" }, message);
  const advice = isMinimal ? "Change any one of them to end this conflict." : "Time ran out before this list was narrowed down.";
  return h("div", { class: "notice bad" }, h("h2", {}, "No schedule exists, as these cannot all hold"), faultList(conflict), h("p", {}, advice));
}
