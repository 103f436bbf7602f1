// One job: it is followed while it runs.

import { ApiError, get, post } from "../api.js";
import { attempt, button, errorBox, faultList, fill, h, longTable, toolbar } from "../dom.js";
import { hasEnded, historyOf, roleOf, taken } from "../model/history.js";
import { problemsOf, readPlan } from "../model/reading.js";
import { number } from "../model/words.js";
import { jobTable } from "./lists.js";
import { Board } from "./plan/board.js";
import { exportButtons } from "./plan/exports.js";
import { WhatIf } from "./plan/whatif.js";
import { badge, roleBadge, titleOf, warningBox } from "./solving.js";

const POLL_MILLISECONDS = 300;
const RETRY_MILLISECONDS = 3000;
/** @param {number} milliseconds */
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** @param {HTMLElement} page @param {string} id @param {AbortSignal} left */
export async function jobView(page, id, left) {
  /** @type {Job} */
  let job = await get(`jobs/${id}`);
  const [problems, history, { warnings }] = await Promise.all([
    problemsOf(job),
    historyOf(job),
    get(`jobs/${id}/warnings`),
  ]);
  const view = new JobPage(page, job, problems, history, warnings);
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
      if (!(error instanceof ApiError) || error.status === 404) return;
      await sleep(RETRY_MILLISECONDS);
    }
  }
}

class JobPage {
  errors = h("div");
  #state = h("span", { role: "status" });
  #actions = h("div", { class: "aside" });
  #verdict = h("div");
  #notes = h("div", { class: "stack" });
  #history = h("div");
  #board = new Board();
  #shownVersion = 0;

  /**
   * @param {HTMLElement} page @param {Job} job @param {Awaited<ReturnType<typeof problemsOf>>} problems
   * @param {Job[]} history @param {Fault[]} warnings
   */
  constructor(page, job, problems, history, warnings) {
    this.problems = problems;
    this.history = history;
    this.warnings = warnings;
    this.path = `jobs/${job.id}`;
    this.whatIf = new WhatIf(job, history, (comparison) => this.#board.compare(comparison));
    document.title = `${titleOf(job)} · Ganttry`;
    const role = history.length > 1 && roleBadge(roleOf(job, taken(history)[0]));
    const problem = h("a", { href: `#/problems/${job.problem_id}` }, "Problem");
    const title = toolbar(h("h1", {}, titleOf(job)), role, this.#state, problem, this.#actions);
    fill(page, title, this.errors, this.whatIf.element, this.#verdict, this.#notes, this.#board.element, this.#history);
    fill(
      this.#actions,
      button("Stop", () => attempt(this.errors, () => post(`${this.path}/cancel`))),
    );
  }

  /** @param {Job} job */
  async update(job) {
    const isNew = job.schedule_version !== this.#shownVersion || (hasEnded(job) && job.schedule_version > 0);
    const plan = isNew ? await (job.kind === "windows" ? this.#showWindows() : this.#showSchedule(job)) : null;
    this.#shownVersion = job.schedule_version;
    this.#board.follow(job);
    if (this.#state.dataset.state !== job.state) fill(this.#state, badge(job)).dataset.state = job.state;
    if (job.error) fill(this.#verdict, errorBox({ message: job.error }));
    if (!hasEnded(job)) return;
    fill(this.#actions, plan && exportButtons(job, plan, this.errors));
    const jobs = this.history.map((each) => (each.id === job.id ? job : each));
    fill(
      this.#history,
      jobs.length > 1 && h("details", { class: "card" }, h("summary", {}, "History of this plan"), jobTable(jobs)),
    );
  }

  /** @param {Job} job */
  async #showSchedule(job) {
    /** @type {Schedule} */
    const schedule = await get(`${this.path}/schedule`);
    if (!["optimal", "feasible"].includes(schedule.status)) {
      this.#warn(job, schedule, null);
      fill(this.#verdict, noSchedule(schedule));
      return null;
    }
    const plan = await readPlan(job, this.problems, schedule);
    this.#warn(job, schedule, plan);
    const desk = await this.#board.show(job, plan);
    await this.whatIf.show(job, desk);
    return plan;
  }

  /** What a re-plan had to bend stands open; the rest is folded. @param {Job} job @param {Schedule} schedule @param {Plan | null} plan */
  #warn(job, schedule, plan) {
    if (this.#notes.firstChild && !hasEnded(job)) return;
    const all = new Map(
      [...this.problems.warnings, ...this.warnings, ...(schedule.warnings ?? [])].map((each) => [each.message, each]),
    );
    for (const { message } of job.parent_id ? this.problems.warnings : []) all.delete(message);
    const bent = job.parent_id
      ? [...all.values()].map(({ message }) => ({ message: plan?.named(message) ?? message }))
      : [];
    fill(
      this.#notes,
      bent.length > 0 &&
        h(
          "section",
          { class: "notice", "aria-label": "Warnings" },
          h("strong", {}, "This re-plan warns"),
          faultList(bent),
        ),
      warningBox(job.parent_id ? this.problems.warnings : [...all.values()]),
    );
  }

  async #showWindows() {
    /** @type {Schemas["Windows"]} */
    const { consistent, makespan_bound: bound, tasks } = await get(`${this.path}/windows`);
    const verdict = consistent
      ? `No schedule ends before tick ${number(bound ?? 0)}.`
      : "No schedule fits these limits.";
    /** @param {number | null} ticks */
    const shown = (ticks) => ticks != null && number(ticks);
    const rows = longTable(["Task", "Earliest start", "Latest start", "Slack", "Critical"], tasks, (task) => [
      task.id,
      task.earliest_start_at ?? shown(task.earliest_start),
      task.latest_start_at ?? shown(task.latest_start),
      shown(task.slack),
      task.critical && "yes",
    ]);
    fill(this.#verdict, h("section", { class: "card" }, h("p", {}, verdict), rows));
    return null;
  }
}

/** @param {Schedule} schedule */
function noSchedule({ status, conflict, conflict_minimal: isMinimal, message }) {
  if (status === "unknown") return h("div", { class: "notice" }, message);
  const advice = isMinimal
    ? "Change any one of them to end this conflict."
    : "Time ran out before this list was narrowed down.";
  return h(
    "div",
    { class: "notice bad" },
    h("h2", {}, "No schedule exists, as these cannot all hold"),
    faultList(conflict ?? []),
    h("p", {}, advice),
  );
}
