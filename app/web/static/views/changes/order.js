// Adds or edits an order, or asks when it can be promised.

import { field, fill, form, h, muted, select, toolbar } from "../../dom.js";
import { addOrder, editOrder, removeOrder, tasksOfOrder } from "../../model/patches.js";
import { nameOf, orderLabel } from "../../model/words.js";
import { open } from "../solving.js";
import { dueInput, lengthInput, timeInput } from "./inputs.js";

const MOST_MODELS = 2000;
const MOST_STEPS = 30;
const MOST_OWN_COLUMNS = 8;

/** The number after the highest one, such as SO-1026. @param {GivenOrder[]} orders */
function nextId(orders) {
  const ids = orders.map(({ id }) => String(id)).sort(new Intl.Collator("en", { numeric: true }).compare);
  const last = ids.findLast((id) => /\d$/.test(id));
  return last?.replace(/\d+$/, (digits) => String(BigInt(digits) + 1n).padStart(digits.length, "0"));
}

/** Fields for the durations of an order's own tasks. @param {Plan} plan @param {Id | null} order */
function stepFields(plan, order) {
  const steps = (order == null ? [] : tasksOfOrder(plan.problem, order))
    .filter((task) => task.duration != null)
    .slice(0, MOST_STEPS);
  const inputs = steps.map((task) =>
    lengthInput(plan.time, plan.time.work(plan.byId.get(String(task.id))?.duration ?? 0)),
  );
  const durations = () =>
    new Map(
      steps.flatMap((task, index) => {
        const value = inputs[index].value();
        return value == null ? [] : [/** @type {const} */ ([task, value])];
      }),
    );
  return { fields: steps.map((task, index) => field(nameOf(task), inputs[index].element)), durations };
}

/** The fields that an order has, and a way to read those that were changed. @param {Plan} plan @param {GivenOrder | undefined} given */
function orderFields({ time, orders, problem }, given) {
  const name = h("input", { value: given?.name });
  const due = dueInput(time, orders.get(String(given?.id))?.due ?? null);
  const { release: stated } = given ?? {};
  const release = timeInput(
    time,
    stated == null
      ? null
      : time.tickOf(typeof stated === "string" && stated.length === 10 ? `${stated}T00:00` : stated),
  );
  const weight = h("input", { type: "number", min: 0, step: "any", value: given?.weight ?? 1, required: true });
  const quantity = h("input", { type: "number", min: 1, value: given?.quantity ?? 1, required: true });
  const hasQuantities = problem.orders?.some((order) => order.routing != null || order.quantity != null);
  const keys = new Set(
    problem.orders?.flatMap(({ metadata }) =>
      Object.keys(metadata ?? {}).filter((key) => typeof metadata?.[key] === "string"),
    ),
  );
  const own = [...keys]
    .slice(0, MOST_OWN_COLUMNS)
    .map((key) => ({ key, input: h("input", { size: 12, value: String(given?.metadata?.[key] ?? "") }) }));
  const values = () => ({
    name: name.value || null,
    due: due.value() ?? null,
    release: release.value() ?? null,
    weight: Number(weight.value),
    quantity: Number(quantity.value),
    metadata: {
      ...given?.metadata,
      ...Object.fromEntries(
        own.filter(({ input }) => input.value !== input.defaultValue).map(({ key, input }) => [key, input.value]),
      ),
    },
  });
  const before = new Map(Object.entries(values()).map(([key, value]) => [key, JSON.stringify(value)]));
  const fields = [
    field("Name", name),
    field("Due", due.element),
    field("Not before", release.element),
    field("Weight", weight),
    hasQuantities && field("Quantity", quantity),
    own.map(({ key, input }) => field(key, input)),
  ];
  return {
    fields,
    changes: () =>
      Object.fromEntries(Object.entries(values()).filter(([key, value]) => JSON.stringify(value) !== before.get(key))),
  };
}

const promiseButton = () => h("button", { value: "promise" }, "When can I promise this?");

/** @param {Desk} desk */
function addForm(desk) {
  const { plan } = desk;
  const { orders = [], routings = [], constraints = [] } = plan.problem;
  /** @type {{label: string, routing: Id | null, order: Id | null}[]} */
  const models = [
    ...routings.map((routing) => ({ label: nameOf(routing), routing: routing.id, order: null })),
    ...orders
      .filter(({ routing }) => routing == null)
      .slice(0, MOST_MODELS)
      .map((order) => ({ label: orderLabel(order), routing: null, order: order.id })),
  ];
  const [id, own, place] = [
    h("input", { required: true, size: 12, value: nextId(orders) }),
    orderFields(plan, undefined),
    toolbar(),
  ];
  let steps = stepFields(plan, null);
  const showSteps = () => {
    const { order } = models[model.selectedIndex];
    steps = stepFields(plan, order);
    const note =
      order != null &&
      constraints.length > 0 &&
      muted("Tasks and links are copied; the problem's constraints do not extend to the copies.");
    fill(place, steps.fields, note);
  };
  const model = select(
    models.map(({ label }, index) => [index, label]),
    showSteps,
  );
  showSteps();
  /** @param {string} pressed */
  const submit = async (pressed) => {
    const [{ routing, order }, name] = [models[model.selectedIndex], id.value.trim()];
    if (plan.orders.has(name)) throw new Error(`There is an order ${name} already; give this one another number.`);
    const patch = addOrder(
      plan.problem,
      { id: name, routing: routing ?? undefined, ...own.changes() },
      order,
      steps.durations(),
    );
    open(
      await desk.replan(
        pressed ? { name: `Earliest date for ${name}`, patch, promise: name } : { name: `New order ${name}`, patch },
      ),
    );
  };
  const actions = toolbar(h("button", { class: "primary" }, "Add and re-plan"), promiseButton());
  return form(
    submit,
    toolbar(field("Order number", id), field("Made like", model)),
    place,
    toolbar(own.fields),
    actions,
  );
}

/** @param {Desk} desk @param {string} id */
function editForm(desk, id) {
  const { plan } = desk;
  const [own, steps] = [
    orderFields(
      plan,
      plan.problem.orders?.find((order) => String(order.id) === id),
    ),
    stepFields(plan, id),
  ];
  /** @param {string} pressed */
  const request = (pressed) => {
    const tasks = new Set(plan.tasks.filter((task) => task.order === id).map((task) => task.id));
    for (const task of tasksOfOrder(plan.problem, id)) tasks.add(String(task.id));
    if (pressed === "remove") return { name: `Without ${id}`, patch: removeOrder(plan.problem, id, tasks) };
    const patch = editOrder(plan.problem, id, own.changes(), steps.durations());
    return pressed ? { name: `Earliest date for ${id}`, patch, promise: id } : { name: `Changed ${id}`, patch };
  };
  const actions = toolbar(
    h("button", { class: "primary" }, "Save and re-plan"),
    promiseButton(),
    h("button", { value: "remove" }, "Remove the order"),
  );
  return form(
    async (pressed) => open(await desk.replan(request(pressed))),
    h("h3", {}, `Order ${id}`),
    toolbar(own.fields),
    toolbar(steps.fields),
    actions,
  );
}

/** @param {Desk} desk @param {string} [id] Left out, the order is new. */
export const orderForm = (desk, id) => (id == null ? addForm(desk) : editForm(desk, id));
