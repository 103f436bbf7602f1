// What a planner has said about a plan that no re-plan has taken in yet: the time, moves and progress.

import { post } from "../api.js";
import { rootOf } from "./history.js";
import { recall, remember } from "./memory.js";
import { counted } from "./words.js";

/** @typedef {{kind: "move", task: string, move: Move} | {kind: "unpin", task: string} | {kind: "mark", task: string, actual: Actual}} Edit */

/** The values of `change`, by how calmly to re-plan. */
export const MANNERS = {
  calm: { label: "Calmly: within 5% of the best", change: { tolerance: 0.05 } },
  still: { label: "Move as little as possible", change: { rank: "first" } },
  best: { label: "The best plan, whatever moves", change: undefined },
};
const LONGEST_NAME = 120;

/** Tells its listeners of each `change`. */
export class Desk extends EventTarget {
  /** @type {keyof typeof MANNERS} */
  manner = "calm";
  /** @type {number | null} */
  frozenUntil = null;
  timeLimit = recall("time-limit", 10);
  /** @type {Edit[]} Each overrules the earlier ones of its kind, so that undoing is dropping the last. */
  #edits;

  /** @param {Job} job @param {Plan} plan */
  constructor(job, plan) {
    super();
    this.job = job;
    this.plan = plan;
    const { time } = plan;
    this.earliest = plan.now;
    const present = time.present() ?? 0;
    /** @type {Point} */
    const said = recall(`now-${rootOf(job)}`, present <= plan.end ? present : 0);
    this.now = Math.max(this.earliest, time.tickOf(said) || 0);
    this.#edits = recall(`edits-${job.id}`, /** @type {Edit[]} */ ([])).filter(({ task }) => plan.byId.has(task));
    this.#sumUp();
  }

  /** @type {Map<string, Move>} */
  moves = new Map();
  /** @type {Set<string>} */
  unpinned = new Set();
  /** @type {Map<string, Actual>} */
  actuals = new Map();

  #sumUp() {
    for (const each of [this.moves, this.unpinned, this.actuals]) each.clear();
    for (const edit of this.#edits) {
      this.moves.delete(edit.task);
      this.unpinned.delete(edit.task);
      if (edit.kind === "move") this.moves.set(edit.task, edit.move);
      else if (edit.kind === "mark") this.actuals.set(edit.task, edit.actual);
      else if (this.plan.byId.get(edit.task)?.pin) this.unpinned.add(edit.task);
    }
  }

  #changed() {
    this.#sumUp();
    remember(`edits-${this.job.id}`, this.#edits.length ? this.#edits : null);
    this.dispatchEvent(new Event("change"));
  }

  /** @param {number} tick */
  setNow(tick) {
    this.now = Math.max(this.earliest, tick);
    remember(`now-${rootOf(this.job)}`, this.plan.time.stated(this.now));
    this.#changed();
  }

  /** @param {Edit} edit */
  add(edit) {
    this.#edits.push(edit);
    this.#changed();
  }

  undo() {
    this.#edits.pop();
    this.#changed();
  }

  /** Work is taken to have gone to plan unless it is marked. @param {Task} task */
  progressOf(task) {
    const actual = this.actuals.get(task.id);
    if (actual) return actual.started === false ? "waiting" : actual.end == null ? "started" : "done";
    if (!task.actual && task.start >= this.now) return "waiting";
    if (task.end <= this.now) return "done";
    const hasResumed = task.parts?.some(({ start, end }) => end > this.earliest && start < this.now);
    return task.actual?.suspended && !hasResumed ? "suspended" : "started";
  }

  /** @param {Task} task */
  isPinned = (task) =>
    this.moves.has(task.id) || Boolean(task.pin && !this.unpinned.has(task.id) && this.progressOf(task) === "waiting");

  /** A name for a re-plan that has no other cause. */
  #cause() {
    /** @param {string} verb @param {string[]} ids */
    const of = (verb, ids) =>
      ids.length && `${verb} ${ids.length > 1 ? counted(ids.length, "task") : this.plan.tasksOf(ids)[0].label}`;
    const when = this.plan.time.point(this.now);
    const parts = [
      of("Pin", [...this.moves.keys()]),
      of("Unpin", [...this.unpinned]),
      this.actuals.size && `Progress by ${when}`,
    ];
    return parts.filter(Boolean).join(", ") || `Re-plan at ${when}`;
  }

  /**
   * Queues a re-plan with all that was said.
   * @param {{name?: string, patch?: Operation[], promise?: string, problem_id?: string, now?: Point, unreported?: string, change?: object, options?: object}} request
   * @returns {Promise<Job>}
   */
  async replan({ name = this.#cause(), ...request } = {}) {
    const pins = [...this.moves.values()].map(({ task, start, mode, resources }) => ({
      task,
      start,
      mode: mode ?? undefined,
      requires: this.plan.byId.get(task)?.parts ? undefined : resources,
    }));
    // A workbook may count its ticks from another day.
    const { time } = this.plan;
    /** @param {number} tick */
    const point = (tick) => (request.problem_id ? time.stated(tick) : tick);
    const job = await post(`jobs/${this.job.id}/replan`, {
      name: [...name].slice(0, LONGEST_NAME).join(""),
      revision: request.problem_id ? undefined : this.job.revision,
      now: point(this.now),
      frozen_until: this.frozenUntil == null ? undefined : point(this.frozenUntil),
      actuals: [...this.actuals.values()],
      pins: pins.map((pin) => ({ ...pin, start: point(pin.start) })),
      unpin: [...this.unpinned],
      change: MANNERS[this.manner].change,
      options: { time_limit: this.timeLimit },
      ...request,
    });
    remember("time-limit", this.timeLimit);
    return job;
  }
}

/** Once a re-plan is taken, what was said about its parent is in it. @param {Job} job */
export const forgetEdits = (job) => remember(`edits-${job.parent_id}`, null);
