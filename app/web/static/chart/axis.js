// The time axis, its grid, and the times when a resource is off.

import { within } from "../model/sorted.js";
import * as marks from "./marks.js";

export const AXIS_HEIGHT = 38;
/** @typedef {ReturnType<Viewport["axis"]>} Axis */

/** @param {Pen} pen @param {Viewport} view @param {Axis} axis @param {number} top @param {number} bottom */
export function paintGrid(pen, view, axis, top, bottom) {
  for (const { tick } of axis.marks) marks.rule(pen, marks.GRID, view.x(tick), top, bottom);
  for (const { start } of axis.periods) marks.rule(pen, marks.DIVIDE, view.x(start), top, bottom);
}

/** @param {Pen} pen @param {Viewport} view @param {Resource | undefined} resource @param {number} y @param {number} height */
export function paintDowntime(pen, view, resource, y, height) {
  if (resource?.kind !== "renewable") return;
  /** @param {marks.Painter} mark @param {Stretch[]} stretches */
  const paint = (mark, stretches) => {
    for (const { start, end } of within(stretches, view.from, view.to))
      mark(pen, view.x(start), y, view.x(end) - view.x(start), height);
  };
  paint(marks.idle, resource.idle_times);
  paint(marks.stop, resource.stops);
}

/** Days above, and finer marks below. @param {Pen} pen @param {Viewport} view @param {Axis} axis */
export function paintAxis(pen, view, axis) {
  pen.clearRect(0, 0, view.width, AXIS_HEIGHT);
  let free = view.left - 20;
  for (const { tick, label } of axis.marks) {
    const [x, half] = [view.x(tick), pen.measureText(label).width / 2];
    marks.rule(pen, marks.MUTED, x, AXIS_HEIGHT - 4, AXIS_HEIGHT);
    if (x - half < free || x + half > view.width) continue;
    marks.text(pen, marks.MUTED, label, x - half, 26);
    free = x + half + 8;
  }
  pen.font = `600 ${marks.FONT}`;
  const days = axis.periods.map(({ start, end, labels }) => {
    const x = Math.max(view.left, view.x(start));
    return { x, room: Math.min(view.width, view.x(end)) - x - 4, labels };
  });
  /** @param {(typeof days)[number]} day */
  const fitting = ({ room, labels }) => labels.findIndex((each) => pen.measureText(each).width <= room);
  // Days read best in one form: the longest that most of them have room for.
  const forms = days
    .map(fitting)
    .filter((form) => form >= 0)
    .sort();
  const usual = forms[Math.floor(0.7 * forms.length)];
  for (const day of days) {
    if (day.x > view.left) marks.rule(pen, marks.DIVIDE, day.x, 2, axis.marks.length ? 18 : AXIS_HEIGHT);
    if (fitting(day) >= 0) marks.text(pen, marks.INK, day.labels[Math.max(usual, fitting(day))], day.x + 3, 10);
  }
  pen.font = marks.FONT;
  marks.line(pen, marks.MUTED, [
    [0, AXIS_HEIGHT - 0.5],
    [view.width, AXIS_HEIGHT - 0.5],
  ]);
}
