// A schedule joined with its problem: what the chart, the details and the table show.

import { timeAxis } from "./time.js";

// The tasks that orders get from their routings, in the order of a schedule.
function routedTasks({ orders = [], routings = [] }) {
  const stepsOf = new Map(routings.map(({ id, steps }) => [String(id), steps]));
  return orders.flatMap((order) =>
    (order.routing == null ? [] : stepsOf.get(String(order.routing))).map((step, index, steps) => {
      const before = step.predecessors ?? (index ? [steps[index - 1].id] : []);
      return { ...step, predecessors: before.map((id) => `${order.id}.${id}`) };
    }),
  );
}

export class Plan {
  constructor(problem, schedule, usage, comparison) {
    this.time = timeAxis(problem, schedule);
    this.setups = Map.groupBy(schedule.setups, (setup) => setup.resource);
    this.orders = new Map(schedule.orders.map((order, hue) => [order.id, { ...order, hue }]));
    const names = new Map((problem.resources ?? []).map(({ id, name }) => [String(id), name]));
    this.resources = usage.resources.map((each) => ({ ...each, label: names.get(each.id) ?? each.id }));
    const given = [...(problem.tasks ?? []), ...routedTasks(problem)];
    this.tasks = schedule.tasks.map((task, index) => this.#joined(task, given[index], index));
    this.byId = new Map(this.tasks.map((task) => [task.id, task]));
    for (const { before, after } of problem.precedences ?? []) {
      this.byId.get(String(after)).predecessors.push(String(before));
    }
    for (const { id, before } of comparison?.tasks ?? []) {
      if (this.byId.has(id) && before) this.byId.get(id).before = before;
    }
    this.present = this.tasks.filter((task) => task.present).sort((a, b) => a.start - b.start);
    this.end = Math.max(1, schedule.makespan);
  }

  #joined(task, given, index) {
    const order = this.orders.get(task.order);
    const ownDue = this.time.tickOf(given.due);
    const due = ownDue ?? order?.due;
    return {
      ...task,
      label: task.name ?? task.id,
      hue: order?.hue ?? index,
      due,
      hasOwnDue: ownDue != null,
      lateness: due == null || !task.present ? 0 : Math.max(0, task.end - due),
      resources: [...new Set([...(task.requires ?? []), ...(task.provides ?? [])].map((use) => use.resource))],
      predecessors: (given.predecessors ?? []).map(String),
    };
  }

  matching(query) {
    const wanted = query.trim().toLowerCase();
    const texts = (task) => [task.id, task.name, task.order, ...task.resources];
    return this.tasks.filter((task) => texts(task).some((text) => text?.toLowerCase().includes(wanted)));
  }
}
