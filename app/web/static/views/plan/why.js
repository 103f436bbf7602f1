// Says in words why an order completes when it does.

import { button, h, link, muted, toolbar } from "../../dom.js";
import { listed } from "../../model/words.js";

/** @type {Record<Schemas["Wait"]["cause"], (resource: string) => string>} */
const REASONS = {
  busy: (resource) => `for ${resource}`,
  stop: (resource) => `while ${resource} was stopped`,
  setup: (resource) => `for a setup of ${resource}`,
  stock: (resource) => `for the stock of ${resource}`,
  pin: () => "for a pin or a set date",
  choice: () => "though nothing held it back",
  lag: () => "for lags between its steps",
  idle: () => "outside working hours",
};

/** Nights and lags are summed up and come last, as no plan could change much about them. @param {Schemas["Wait"][]} waits */
function summed(waits) {
  /** @param {{cause: string}} wait */
  const isGiven = ({ cause }) => ["idle", "lag"].includes(cause);
  return [...Map.groupBy(waits, (wait) => `${wait.cause} ${isGiven(wait) ? "" : wait.resource}`).values()]
    .map((own) => ({
      ...own[0],
      ticks: own.reduce((sum, wait) => sum + wait.ticks, 0),
      behind: [...new Set(own.flatMap((wait) => wait.behind))],
    }))
    .sort((a, b) => Number(isGiven(a)) - Number(isGiven(b)) || b.ticks - a.ticks);
}

/**
 * @param {Plan} plan @param {Order} order @param {Schemas["OrderAnalysis"]} found
 * @param {(order: string | null) => void} onchoose @param {(order: string) => void} onedit
 */
export function why(plan, order, { waits, work, earliest_alone: alone }, onchoose, onedit) {
  const { time } = plan;
  const actions = h(
    "div",
    { class: "aside" },
    button("Edit order", () => onedit(order.id)),
    button("×", () => onchoose(null), { "aria-label": "Show all orders" }),
  );
  const title = toolbar(h("h2", {}, order.label), actions);
  if (alone == null) return [title, h("p", {}, "It is left out of this schedule.")];
  const isHopeless = order.due != null && alone > order.due;
  const reasons = summed(waits).map(({ cause, resource, ticks, behind }) => {
    // The orders that it waited for last are the ones that it could overtake.
    const others = listed(behind.toReversed().map((id) => link(id, () => onchoose(id))));
    const reason = REASONS[cause](plan.resourceName(resource ?? ""));
    return h(
      "li",
      {},
      "waited ",
      h("strong", {}, time.work(ticks)),
      ` ${reason}`,
      others.length > 0 && [", behind ", others],
    );
  });
  return [
    title,
    h(
      "p",
      {},
      order.tardiness ? `It is ${time.length(order.tardiness)} late. ` : "",
      `It takes ${time.work(work)} of work`,
      reasons.length ? ", and" : ", and never waited.",
    ),
    h("ul", {}, reasons),
    h(
      "p",
      {},
      muted(
        `With the shop to itself it would still need until ${time.point(alone)}`,
        isHopeless ? ", so no plan can keep its due date." : ".",
      ),
    ),
  ];
}
