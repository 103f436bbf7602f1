// Load against capacity, and stock levels, on the Gantt chart's time axis.

import { number } from "../dom.js";
import * as marks from "./marks.js";
import { paintDowntime, paintGrid } from "./paint.js";
import { firstWhere } from "./rows.js";

export const LOAD_HEIGHT = 72;
const PADDING = 8;

function series(resource) {
  const { steps } = resource;
  if (resource.kind !== "renewable") {
    return { areas: [[(step) => step.level, "#a5d6a7"]], limit: () => resource.capacity, steps };
  }
  const areas = [[(step) => step.held, "#d7e6f8"], [(step) => step.working, "#7fb0e8"]];
  return { areas, limit: (step) => step.capacity + step.provided, steps };
}

export const highest = (resource) => {
  const { areas, limit, steps } = series(resource);
  return steps.reduce((most, step) => Math.max(most, limit(step) ?? 0, areas[0][0](step)), 1);
};

export function paintLoad(pen, view, plan, resource, top) {
  const { areas, limit, steps } = series(resource);
  const [most, base] = [highest(resource), top + LOAD_HEIGHT - 1];
  const first = Math.max(0, firstWhere(steps, (step) => step.time > view.from) - 1);
  const shown = steps.slice(first, firstWhere(steps, (step) => step.time > view.to));
  const trace = (valueOf) =>
    shown.flatMap((step, index) => {
      const y = base - (valueOf(step) / most) * (LOAD_HEIGHT - PADDING);
      return [[view.x(step.time), y], [view.x(shown[index + 1]?.time ?? view.to), y]];
    });
  paintDowntime(pen, view, resource, top, LOAD_HEIGHT);
  pen.save();
  pen.translate(0, top);
  paintGrid(pen, view, view.marks(plan.time), LOAD_HEIGHT);
  pen.restore();
  for (const [valueOf, colour] of areas) {
    marks.shape(pen, colour, [[view.x(shown[0]?.time ?? 0), base], ...trace(valueOf), [view.width, base]]);
  }
  if (shown.length && limit(shown[0]) != null) marks.line(pen, marks.INK, trace(limit), { dash: [6, 3] });
  pen.clearRect(0, top, view.left, LOAD_HEIGHT);
  const use = resource.utilisation == null ? "stock level" : `${Math.round(100 * resource.utilisation)}% used`;
  [resource.label, `0 to ${number(most)}`, use].forEach((label, index) => {
    marks.text(pen, index ? marks.MUTED : marks.INK, label, 8, top + 18 + 17 * index, view.left - 12);
  });
  marks.line(pen, marks.GRID, [[0, base + 0.5], [view.width, base + 0.5]]);
}
