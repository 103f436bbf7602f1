// Lays tasks out in rows. A row has as many lanes as tasks overlap in it.

const LANE_HEIGHT = 26;
const THIN_LANE_HEIGHT = 14;
const MANY_LANES = 8;
export const ROW_PADDING = 4;

// Reported times on a machine may overlap a little, which is not worth a lane.
const SLIGHT_OVERLAP = 0.25;

function lanesOf({ tasks, resource }) {
  const isMachine = resource?.steps.every((step) => step.capacity + step.provided <= 1);
  const leeway = (...pair) => (isMachine ? SLIGHT_OVERLAP * Math.min(...pair.map((task) => task.end - task.start)) : 0);
  const lanes = [];
  for (const task of tasks) {
    const lane = lanes.find((each) => each.at(-1).end <= task.start + leeway(task, each.at(-1)));
    if (lane) lane.push(task);
    else lanes.push([task]);
  }
  return lanes.length ? lanes : [[]];
}

const ownRow = (task) => ({ label: task.label, tasks: [task], due: task.due, isLate: task.lateness > 0 });

function byResource(plan) {
  const users = new Map(plan.resources.map((resource) => [resource.id, []]));
  for (const task of plan.present) for (const id of task.resources) users.get(id).push(task);
  const rows = plan.resources
    .filter((resource) => resource.kind === "renewable")
    .map((resource) => ({ label: resource.label, resource, tasks: users.get(resource.id), setups: plan.setups.get(resource.id) }));
  const others = plan.present.filter((task) => !task.resources.length);
  if (!rows.length) return others.map(ownRow);
  return others.length ? [...rows, { label: "No resource", tasks: others }] : rows;
}

function byOrder(plan) {
  const members = Map.groupBy(plan.present, (task) => task.order);
  const rows = [...plan.orders.values()].map((order) => ({
    label: order.name ?? order.id,
    tasks: members.get(order.id) ?? [],
    due: order.due,
    isLate: order.tardiness > 0,
  }));
  return [...rows, ...(members.get(undefined) ?? []).map(ownRow)];
}

export function layOut(plan, grouping) {
  let top = 0;
  const rows = (grouping === "order" ? byOrder : byResource)(plan).map((row) => {
    const lanes = lanesOf(row);
    const laneHeight = lanes.length > MANY_LANES ? THIN_LANE_HEIGHT : LANE_HEIGHT;
    const height = lanes.length * laneHeight + 2 * ROW_PADDING;
    top += height;
    return { ...row, lanes, laneHeight, height, top: top - height };
  });
  return { rows, height: top };
}

// The first position in a sorted list at which `isReached` holds.
export function firstWhere(items, isReached) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isReached(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

// Those of the sorted items that touch the time from `from` to `to`.
export function within(items, from, to) {
  return items.slice(firstWhere(items, (item) => item.end >= from), firstWhere(items, (item) => item.start > to));
}
