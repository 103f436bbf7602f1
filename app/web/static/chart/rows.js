// Lays bars out in rows. A row has as many lanes as bars overlap in it.

import { wholeBar } from "../model/plan.js";

const LANE_HEIGHT = 28;
const THIN_LANE_HEIGHT = 14;
const MANY_LANES = 8;
export const ROW_PADDING = 3;

// Reported times on a machine may overlap a little, which is not worth a lane.
const SLIGHT_OVERLAP = 0.25;

/** @typedef {Omit<Row, "lanes" | "laneHeight" | "height" | "top">} Content */

/** @param {Content} content */
function lanesOf({ bars, resource }) {
  const isMachine = resource?.steps.every((step) => step.capacity + step.provided <= 1);
  /** @param {Bar} bar @param {Bar} last */
  const follows = (bar, last) =>
    last.end <= bar.start + (isMachine ? SLIGHT_OVERLAP * Math.min(bar.end - bar.start, last.end - last.start) : 0);
  /** @type {Bar[][]} */
  const lanes = [];
  for (const bar of bars) {
    const lane = lanes.find((each) => follows(bar, each[each.length - 1]));
    if (lane) lane.push(bar);
    else lanes.push([bar]);
  }
  return lanes.length ? lanes : [[]];
}

/** @param {Task} task @returns {Content} */
const ownRow = (task) => ({ label: task.label, bars: [wholeBar(task)], due: task.due, isLate: task.lateness > 0 });

/** @param {Plan} plan @returns {Content[]} */
function byResource(plan) {
  const listed = new Map(plan.renewables.map(({ id }) => [id, [...(plan.workLists.get(id)?.bars ?? [])]]));
  for (const task of plan.charted)
    for (const { resource } of task.provides ?? []) listed.get(resource)?.push(wholeBar(task));
  const rows = plan.renewables.map((resource) => {
    const bars = (listed.get(resource.id) ?? []).sort((a, b) => a.start - b.start);
    return { label: resource.label, resource, bars };
  });
  const shown = new Set(rows.flatMap((row) => row.bars.map((bar) => bar.task)));
  const others = plan.charted.filter((task) => !shown.has(task));
  if (!rows.length) return others.map(ownRow);
  return others.length ? [...rows, { label: "No resource", bars: others.map(wholeBar) }] : rows;
}

/** @param {Plan} plan @returns {Content[]} */
function byOrder(plan) {
  const members = Map.groupBy(plan.charted, (task) => task.order ?? null);
  const rows = [...plan.orders.values()].map((order) => ({
    label: order.label,
    bars: (members.get(order.id) ?? []).map(wholeBar),
    due: order.due,
    isLate: order.tardiness > 0,
  }));
  return [...rows, ...(members.get(null) ?? []).map(ownRow)];
}

/** @param {Plan} plan @param {string} grouping @returns {Row[]} */
export function layOut(plan, grouping) {
  let top = 0;
  return (grouping === "order" ? byOrder : byResource)(plan).map((row) => {
    const lanes = lanesOf(row);
    const laneHeight = lanes.length > MANY_LANES ? THIN_LANE_HEIGHT : LANE_HEIGHT;
    const height = lanes.length * laneHeight + 2 * ROW_PADDING;
    top += height;
    return { ...row, lanes, laneHeight, height, top: top - height };
  });
}
