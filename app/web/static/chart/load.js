// Load against capacity, and stock levels, on the Gantt chart's time axis.

import { firstWhere } from "../model/sorted.js";
import { number, percent } from "../model/words.js";
import { paintDowntime, paintGrid } from "./axis.js";
import * as marks from "./marks.js";

export const LOAD_HEIGHT = 72;
const PADDING = 8;

/** Each step has a value for each colour, the largest first. @param {Resource} resource */
const series = (resource) =>
  resource.kind === "renewable"
    ? {
        colours: ["#d7e6f8", "#7fb0e8"],
        steps: resource.steps.map((s) => ({
          time: s.time,
          values: [s.held, s.working],
          limit: s.capacity + s.provided,
        })),
      }
    : {
        colours: ["#a5d6a7"],
        steps: resource.steps.map((s) => ({ time: s.time, values: [s.level], limit: resource.capacity })),
      };

/** @param {Resource} resource */
export const highest = (resource) =>
  series(resource).steps.reduce((most, step) => Math.max(most, step.limit ?? 0, step.values[0]), 1);

/** @param {Pen} pen @param {Viewport} view @param {Plan} plan @param {Resource} resource @param {number} top */
export function paintLoad(pen, view, plan, resource, top) {
  const { colours, steps } = series(resource);
  const [most, base] = [highest(resource), top + LOAD_HEIGHT - 1];
  const first = Math.max(0, firstWhere(steps, (step) => step.time > view.from) - 1);
  const shown = steps.slice(
    first,
    firstWhere(steps, (step) => step.time > view.to),
  );
  /** @param {(step: (typeof steps)[number]) => number} read */
  const trace = (read) =>
    shown.flatMap((step, index) => {
      const y = base - (read(step) / most) * (LOAD_HEIGHT - PADDING);
      return [
        [view.x(step.time), y],
        [view.x(shown[index + 1]?.time ?? view.to), y],
      ];
    });
  paintDowntime(pen, view, resource, top, LOAD_HEIGHT);
  paintGrid(pen, view, view.axis(plan.time), top, base);
  for (const [index, colour] of colours.entries()) {
    marks.shape(pen, colour, [
      [view.x(shown[0]?.time ?? 0), base],
      ...trace((step) => step.values[index]),
      [view.width, base],
    ]);
  }
  if (shown[0]?.limit != null)
    marks.line(
      pen,
      marks.INK,
      trace((step) => step.limit ?? 0),
      { dash: [6, 3] },
    );
  pen.clearRect(0, top, view.left, LOAD_HEIGHT);
  const use = resource.kind === "renewable" ? `${percent(resource.utilisation)} used` : "stock level";
  for (const [index, label] of [resource.label, `0 to ${number(most)}`, use].entries()) {
    marks.text(pen, index ? marks.MUTED : marks.INK, label, 2, top + 18 + 17 * index, view.left - 5);
  }
  marks.line(pen, marks.GRID, [
    [0, base + 0.5],
    [view.width, base + 0.5],
  ]);
}
