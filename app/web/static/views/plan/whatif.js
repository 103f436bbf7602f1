// A job among the others of its plan: how it compares, and whether it is taken.

import { get, patch, remove } from "../../api.js";
import { attempt, button, field, fill, form, h, muted, select, toolbar } from "../../dom.js";
import { forgetEdits } from "../../model/desk.js";
import { hasEnded, roleOf, taken } from "../../model/history.js";
import { editOrder } from "../../model/patches.js";
import { counted, listed, number } from "../../model/words.js";
import { open, titleOf } from "../solving.js";

const KEEPING_SECONDS = 2;

/** @param {{id: string}} job */
async function adopt({ id }) {
  /** @type {Job} */
  const job = await patch(`jobs/${id}`, { adopt: true });
  forgetEdits(job);
  open(job);
}

/** @param {Comparison} comparison @param {Desk} desk */
function verdict({ orders, tasks }, { plan, earliest }) {
  /** @param {(order: Schemas["OrderChange"]) => unknown} holds @param {string} what */
  const those = (holds, what) => {
    const ids = orders.filter(holds).map((order) => order.id);
    return ids.length > 0 && `${what}: ${listed(ids).join("")}. `;
  };
  const waiting = plan.tasks.filter((task) => !task.actual && task.start >= earliest);
  const added = new Set(tasks.filter((task) => !task.before).map((task) => task.id));
  const moved = tasks.filter(
    ({ id, before, after, shift, changes }) =>
      before && after && !plan.actuals.has(id) && after.start >= earliest && (shift || changes.includes("reassigned")),
  );
  const lateness = [
    those((order) => order.tardiness_after && !order.tardiness_before, "Newly late"),
    those((order) => order.tardiness_before && (order.tardiness_after ?? 0) > order.tardiness_before, "Later still"),
    those((order) => order.tardiness_before && order.tardiness_after === 0, "No longer late"),
    those((order) => order.before != null && order.after == null, "Gone"),
  ];
  return [
    `${number(moved.length)} of ${counted(waiting.filter((task) => !added.has(task.id)).length, "waiting task")} moved. `,
    lateness.some(Boolean) ? lateness : orders.length > 0 && "No order fares worse against its due date.",
  ];
}

export class WhatIf {
  #errors = h("div");
  #promise = h("div");
  #verdict = h("span", { class: "answer", role: "status" });
  #take = button("Take as current plan", () => attempt(this.#errors, () => adopt(this.job)), {
    class: "primary",
    disabled: true,
  });
  /** @type {Desk | undefined} */
  #desk;

  /** @param {Job} job @param {Job[]} history @param {(comparison: Comparison) => void} oncompare */
  constructor(job, history, oncompare) {
    this.job = job;
    this.oncompare = oncompare;
    const [current, previous] = taken(history);
    const role = roleOf(job, current);
    const others = history.filter((each) => each.id !== job.id && ["optimal", "feasible"].includes(each.status ?? ""));
    const options = others.map((each) => [
      each.id,
      each === current ? `${titleOf(each)} (current plan)` : titleOf(each),
    ]);
    this.other = select(options, () => attempt(this.#errors, () => this.#compare()));
    const usual = role === "current plan" ? previous : current;
    if (usual && others.includes(usual)) this.other.value = usual.id;
    const rename = async () => {
      const name = prompt("Name of this plan", titleOf(job));
      if (name) open(await patch(`jobs/${job.id}`, { name }));
    };
    const discard = async () => {
      await remove(`jobs/${job.id}`);
      const parent = history.find((each) => each.id === job.parent_id) ?? current;
      if (parent) open(parent);
      else location.hash = "#/jobs";
    };
    const actions = h(
      "div",
      { class: "aside" },
      role !== "current plan" && this.#take,
      button("Rename", () => attempt(this.#errors, rename)),
      role === "what-if" && button("Discard", () => attempt(this.#errors, discard)),
      role === "current plan" &&
        previous &&
        button("Undo", () => attempt(this.#errors, () => adopt(previous)), { title: `Back to ${titleOf(previous)}` }),
    );
    this.element = h(
      "section",
      {
        class: role === "current plan" ? "card" : "notice whatif",
        "aria-label": "This plan and the others",
        hidden: history.length < 2,
      },
      this.#promise,
      toolbar(others.length > 0 && field("Against", this.other), this.#verdict, actions),
      this.#errors,
    );
  }

  /** @param {Job} job @param {Desk} desk */
  async show(job, desk) {
    this.#desk = desk;
    await attempt(this.#errors, () => this.#compare());
    if (!hasEnded(job)) return;
    fill(this.#promise, this.#promised(desk));
    this.#take.disabled = false;
  }

  async #compare() {
    if (!this.other.value || !this.#desk) return;
    /** @type {Comparison} */
    const comparison = await get(`jobs/${this.job.id}/comparison?with=${this.other.value}`);
    fill(this.#verdict, verdict(comparison, this.#desk));
    this.oncompare(comparison);
  }

  /** Only a due date makes later re-plans keep a promise. @param {Desk} desk */
  #promised(desk) {
    const { time, orders, solved, problem } = desk.plan;
    const order = orders.get(solved.replanned?.promise ?? "");
    if (order?.completion == null) return null;
    const due =
      time.ticksPerDay > 1 && time.isDated ? String(time.stated(order.completion - 1)).slice(0, 10) : order.completion;
    const date = time.due(time.tickOf(due));
    const accept = async () => {
      const request = { name: `${order.id} promised for ${date}`, patch: editOrder(problem, order.id, { due }) };
      let job = await desk.replan({
        ...request,
        change: { rank: "first" },
        options: { time_limit: Math.min(desk.timeLimit, KEEPING_SECONDS) },
      });
      while (!hasEnded(job)) job = await get(`jobs/${job.id}?wait=30`);
      await (["optimal", "feasible"].includes(job.status ?? "") ? adopt(job) : open(job));
    };
    const answer = h("strong", {}, `${order.id} can be done by ${time.point(order.completion)}.`);
    const offer = h("button", { class: "primary" }, `Promise ${date}`);
    return form(
      accept,
      toolbar(
        h("span", { class: "answer" }, answer, " ", muted("It makes no other order late, or later still.")),
        h("div", { class: "aside" }, offer),
      ),
    );
  }
}
