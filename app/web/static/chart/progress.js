// The first objective's value and bound over the time of a solve.

import { roundMarks, roundStep } from "../model/time.js";
import { number } from "../model/words.js";
import * as marks from "./marks.js";

const [HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [120, 64, 52, 10, 20];

/** @typedef {{seconds: number, value: number, bound?: number | null}} Sample */

/** @param {HTMLCanvasElement} canvas @param {Sample[]} points The last is the present. */
export function paintProgress(canvas, points) {
  const width = canvas.parentElement?.clientWidth ?? 0;
  const pen = marks.prepare(canvas, width, HEIGHT);
  const last = points[points.length - 1];
  const values = points.flatMap(({ value, bound }) => [value, bound ?? value]);
  const [low, top] = [Math.min(...values), Math.max(...values)];
  const high = top > low ? top : low + 1;
  /** @param {number} seconds */
  const x = (seconds) => LEFT + (seconds / Math.max(last.seconds, 0.001)) * (width - LEFT - RIGHT);
  /** @param {number} value */
  const y = (value) => TOP + ((high - value) / (high - low)) * (HEIGHT - TOP - BOTTOM);
  pen.textAlign = "right";
  for (const value of roundMarks(low, high, roundStep((high - low) / 4))) {
    marks.line(pen, marks.GRID, [
      [LEFT, y(value)],
      [width - RIGHT, y(value)],
    ]);
    marks.text(pen, marks.MUTED, number(value), LEFT - 6, y(value));
  }
  pen.textAlign = "center";
  for (const seconds of roundMarks(0, last.seconds, roundStep(Math.max(last.seconds, 0.001) / 5))) {
    marks.text(pen, marks.MUTED, `${number(seconds)} s`, x(seconds), HEIGHT - 7);
  }
  pen.textAlign = "left";
  for (const key of /** @type {const} */ (["value", "bound"])) {
    const known = points.flatMap((point) => (point[key] == null ? [] : [[x(point.seconds), y(point[key])]]));
    const corners = known.flatMap(([left, level], index) => [
      [left, level],
      [known[index + 1]?.[0] ?? x(last.seconds), level],
    ]);
    const [colour, own] = [key === "value" ? marks.ACCENT : marks.INK, last[key]];
    marks.line(pen, colour, corners, { width: 2, dash: key === "value" ? [] : [4, 3] });
    if (own != null && (key === "value" || Math.abs(y(own) - y(last.value)) > 11))
      marks.text(pen, colour, key, width - RIGHT + 6, y(own));
  }
}
