// A planner's changes to orders, stops and shifts, as JSON Patches.

/** @param {Problem} problem @param {"tasks" | "orders" | "precedences"} key @param {unknown[]} items @returns {Operation[]} */
const appended = (problem, key, items) =>
  problem[key]
    ? items.map((value) => ({ op: "add", path: `/${key}/-`, value }))
    : [{ op: "add", path: `/${key}`, value: items }];

/** @param {{tasks?: GivenTask[]}} problem @param {Id} order */
export const tasksOfOrder = ({ tasks = [] }, order) =>
  tasks.filter((task) => task.order != null && String(task.order) === String(order));

/** Sets keys of what is at `path`; null clears one. @param {string} path @param {object} changes @returns {Operation[]} */
const setting = (path, changes) =>
  Object.entries(changes).map(([key, value]) => ({ op: "add", path: `${path}/${key}`, value }));

/**
 * @param {Problem} problem @param {GivenOrder} order
 * @param {Id | null} model An order whose tasks and links are copied, without their dates.
 * @param {Map<GivenTask, Point>} durations Of those tasks, where they differ.
 */
export function addOrder(problem, order, model, durations) {
  const tasks = model == null ? [] : tasksOfOrder(problem, model);
  const ids = new Map(
    tasks.map(({ id }) => [
      String(id),
      String(id).startsWith(String(model)) ? order.id + String(id).slice(String(model).length) : `${order.id}.${id}`,
    ]),
  );
  /** @param {Id} id */
  const own = (id) => ids.get(String(id)) ?? id;
  const copies = tasks.map((task) => ({
    ...task,
    ...Object.fromEntries(["release", "deadline", "due", "fixed_start", "baseline"].map((key) => [key, undefined])),
    id: own(task.id),
    order: order.id,
    duration: durations.get(task) ?? task.duration,
    predecessors: task.predecessors?.map(own),
  }));
  const links = (problem.precedences ?? [])
    .filter(({ after }) => ids.has(String(after)))
    .map((link) => ({ ...link, before: own(link.before), after: own(link.after) }));
  return [
    ...appended(problem, "orders", [order]),
    ...appended(problem, "tasks", copies),
    ...appended(problem, "precedences", links),
  ];
}

/** @param {Problem} problem @param {string} id */
const placeOf = ({ orders = [] }, id) => `/orders/${orders.findIndex((order) => String(order.id) === id)}`;

/** @param {Problem} problem @param {string} id @param {Partial<GivenOrder>} changes @param {Map<GivenTask, Point>} durations */
export const editOrder = (problem, id, changes, durations = new Map()) => [
  ...setting(placeOf(problem, id), changes),
  ...[...durations].flatMap(([task, duration]) => setting(`/tasks/${problem.tasks?.indexOf(task)}`, { duration })),
];

/** With its tasks and the links to them. @param {Problem} problem @param {string} id @param {Set<string>} tasks @returns {Operation[]} */
export function removeOrder(problem, id, tasks) {
  /** @template T @param {string} key @param {T[]} items @param {(item: T) => Id} taskOf @returns {Operation[]} */
  const removed = (key, items, taskOf) =>
    items
      .flatMap((item, index) => (tasks.has(String(taskOf(item))) ? [index] : []))
      .reverse()
      .map((index) => ({ op: "remove", path: `/${key}/${index}` }));
  return [
    ...removed("precedences", problem.precedences ?? [], (link) => link.after),
    ...removed("actuals", problem.actuals ?? [], (actual) => actual.task),
    ...removed("tasks", problem.tasks ?? [], (task) => task.id),
    { op: "remove", path: placeOf(problem, id) },
  ];
}

/** @typedef {"capacity_changes" | "overtime"} WindowKey */

/** @param {GivenWindow} one @param {GivenWindow} other */
export const isSame = (one, other) =>
  one.start === other.start && one.end === other.end && one.capacity === other.capacity;

/**
 * Takes `old` from every resource, and gives `window` to the chosen ones.
 * @param {Problem} problem @param {WindowKey} key @param {GivenWindow | undefined} old
 * @param {GivenWindow} window @param {GivenResource[]} chosen
 */
export const moveWindow = ({ resources = [] }, key, old, window, chosen) =>
  resources.flatMap((resource, index) => {
    const own = resource[key] ?? [];
    const replaced = own.find((each) => old && isSame(each, old));
    const added = chosen.includes(resource) ? [{ ...replaced, ...window }] : [];
    return replaced || added.length
      ? setting(`/resources/${index}`, { [key]: [...own.filter((each) => each !== replaced), ...added] })
      : [];
  });
