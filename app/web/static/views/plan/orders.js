// The orders, the latest first, and why the chosen one completes when it does.

import { card, fill, h, link, longTable, muted, row } from "../../dom.js";
import { why } from "./why.js";

const MOST_BOTTLENECKS = 4;

/** @param {Order} order */
const slack = ({ due, completion }) => (due == null || completion == null ? Number.MAX_SAFE_INTEGER : due - completion);

export class Orders {
  #table = h("div", { class: "orders" });
  #why = h("section", { class: "card why", "aria-label": "Why", "aria-live": "polite" });
  element = h("div", { class: "columns wide", hidden: true }, card("Orders", this.#table), this.#why);
  /** @type {Plan | undefined} */
  #plan;
  /** @type {Analysis | null} */
  #analysis = null;
  /** @type {Map<string, Schemas["OrderChange"]> | undefined} */
  #changes;
  /** @type {string | null} */
  #chosen = null;

  /** @param {(chain: Task[]) => void} onchoose @param {(order: string) => void} onedit */
  constructor(onchoose, onedit) {
    this.onchoose = onchoose;
    this.onedit = onedit;
  }

  /** @param {Plan} plan @param {Analysis | null} analysis */
  show(plan, analysis) {
    this.#plan = plan;
    this.#analysis = analysis;
    this.element.hidden = !plan.orders.size;
    this.#list(plan);
    this.choose(this.#chosen);
  }

  /** @param {Comparison} comparison */
  compare({ orders }) {
    this.#changes = new Map(orders.map((order) => [order.id, order]));
    if (this.#plan) this.#list(this.#plan);
  }

  /** @param {string | null} id */
  choose(id) {
    const plan = this.#plan;
    const [order, found] = [plan?.orders.get(id ?? ""), this.#analysis?.orders.find((each) => each.id === id)];
    this.#chosen = id;
    for (const each of this.#table.querySelectorAll("tbody tr"))
      each.classList.toggle("chosen", each.getAttribute("data-order") === id);
    const hint = this.#analysis
      ? "Choose an order to see what it waits for, and its way through the chart."
      : "The reasons follow when the search has ended.";
    const reasons = plan && order && found && why(plan, order, found, (other) => this.choose(other), this.onedit);
    const worst = (this.#analysis?.bottlenecks ?? [])
      .slice(0, MOST_BOTTLENECKS)
      .map(({ resource, ticks }) =>
        h("li", {}, h("strong", {}, plan?.time.work(ticks)), ` for ${plan?.resourceName(resource)}`),
      );
    fill(this.#why, reasons || [h("h2", {}, "What orders wait for"), h("ul", {}, worst), h("p", {}, muted(hint))]);
    this.onchoose(plan?.tasksOf(found?.chain ?? []) ?? []);
  }

  /** @param {Plan} plan */
  #list({ orders, time }) {
    const changes = this.#changes;
    /** @param {Order} order */
    const margin = ({ due, completed: completion, tardiness }) => {
      if (tardiness) return h("strong", { class: "late" }, `${time.length(tardiness)} late`);
      return (
        due != null &&
        completion != null &&
        muted(due > completion ? `${time.length(due - completion)} to spare` : "just in time")
      );
    };
    /** @param {Schemas["OrderChange"] | undefined} change */
    const shift = (change) => {
      if (change?.after == null) return null;
      if (change.before == null) return "new";
      const ticks = change.after - change.before;
      const isWorse = (change.tardiness_after ?? 0) > (change.tardiness_before ?? 0);
      return ticks
        ? h("span", { class: isWorse && "late" }, `${time.length(Math.abs(ticks))} ${ticks > 0 ? "later" : "earlier"}`)
        : muted("the same");
    };
    /** @param {Order} order */
    const cells = (order) => {
      const own = row([
        link(
          order.label.startsWith(`${order.id} `)
            ? [order.id, h("span", { class: "roomy" }, order.label.slice(order.id.length))]
            : order.label,
          () => this.choose(order.id === this.#chosen ? null : order.id),
        ),
        margin(order),
        order.due != null && time.due(order.due),
        order.completion == null ? "left out" : order.completed == null ? "done" : time.point(order.completed),
        ...(changes ? [shift(changes.get(order.id))] : []),
      ]);
      own.setAttribute("data-order", order.id);
      own.classList.toggle("chosen", order.id === this.#chosen);
      return own;
    };
    const sorted = [...orders.values()].sort((a, b) => slack(a) - slack(b));
    fill(
      this.#table,
      longTable(["Order", "Lateness", "Due", "Completion", ...(changes ? ["Change"] : [])], sorted, cells),
    );
  }
}
