// All that is shown of a schedule, and what its parts tell each other.

import { get } from "../../api.js";
import { errorBox, fill, h } from "../../dom.js";
import { Desk } from "../../model/desk.js";
import { hasEnded } from "../../model/history.js";
import { changeBar } from "../changes/bar.js";
import { Pending } from "../changes/pending.js";
import { Figures } from "./figures.js";
import { movedTasks } from "./moved.js";
import { Orders } from "./orders.js";
import { resourceLoads } from "./resources.js";
import { ScheduleView } from "./schedule.js";

export class Board {
  #figures = new Figures();
  #orders = new Orders(
    (chain) => this.#schedule?.markChain(chain),
    (order) => this.#editOrder?.(order),
  );
  #pending = new Pending(
    (clashing) => this.#schedule?.markClashes(clashing),
    (task) => this.#schedule?.goTo(task),
  );
  #bar = h("div");
  #chart = h("div");
  #resources = h("div");
  #moved = h("div");
  element = h("div", { class: "stack" });
  /** @type {ScheduleView | undefined} */
  #schedule;
  /** @type {((order: string) => void) | undefined} */
  #editOrder;
  /** @type {Plan | undefined} */
  #plan;

  /** @param {Job} job @param {Plan} plan */
  async show(job, plan) {
    const [desk, isOpen] = [new Desk(job, plan), hasEnded(job)];
    this.#plan = plan;
    if (!this.#schedule) {
      this.#schedule = new ScheduleView(desk, (order) => this.#orders.choose(order));
      fill(this.#chart, this.#schedule.element);
      fill(
        this.element,
        this.#figures.element,
        this.#bar,
        this.#orders.element,
        this.#chart,
        this.#pending.element,
        this.#resources,
        this.#moved,
      );
    }
    this.#schedule.update(desk, isOpen);
    this.#figures.show(plan);
    if (!isOpen) {
      this.#orders.show(plan, null);
      return desk;
    }
    const bar = changeBar(desk);
    this.#editOrder = bar.editOrder;
    fill(this.#bar, bar.element);
    this.#pending.follow(desk);
    try {
      /** @type {Analysis} */
      const analysis = await get(`jobs/${job.id}/analysis`);
      this.#orders.show(plan, analysis);
      fill(this.#resources, resourceLoads(plan, analysis));
    } catch (error) {
      this.#orders.show(plan, null);
      fill(this.#resources, errorBox(error));
    }
    return desk;
  }

  /** @param {Job} job */
  follow(job) {
    this.#figures.follow(job);
  }

  /** @param {Comparison} comparison */
  compare(comparison) {
    const [plan, schedule] = [this.#plan, this.#schedule];
    if (!plan || !schedule) return;
    plan.markMoved(comparison);
    schedule.refresh();
    this.#orders.compare(comparison);
    fill(
      this.#moved,
      movedTasks(comparison, plan, (task) => schedule.goTo(task)),
    );
  }
}
