// The first objective's value and bound over the time of a solve.

import { number } from "../dom.js";
import { roundMarks, roundStep } from "../time.js";
import * as marks from "./marks.js";

const [HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [120, 64, 52, 10, 20];

// `points` are {seconds, value, bound}; the last is the present.
export function paintProgress(canvas, points) {
  const width = canvas.parentElement.clientWidth;
  const pen = marks.prepare(canvas, width, HEIGHT);
  const last = points.at(-1);
  const values = points.flatMap(({ value, bound }) => [value, bound ?? value]);
  const [low, top] = [Math.min(...values), Math.max(...values)];
  const high = top > low ? top : low + 1;
  const x = (seconds) => LEFT + (seconds / Math.max(last.seconds, 0.001)) * (width - LEFT - RIGHT);
  const y = (value) => TOP + ((high - value) / (high - low)) * (HEIGHT - TOP - BOTTOM);
  pen.textAlign = "right";
  for (const value of roundMarks(low, high, roundStep((high - low) / 4))) {
    marks.line(pen, marks.GRID, [[LEFT, y(value)], [width - RIGHT, y(value)]]);
    marks.text(pen, marks.MUTED, number(value), LEFT - 6, y(value));
  }
  pen.textAlign = "center";
  for (const seconds of roundMarks(0, last.seconds, roundStep(Math.max(last.seconds, 0.001) / 5))) {
    marks.text(pen, marks.MUTED, `${number(seconds)} s`, x(seconds), HEIGHT - 7);
  }
  pen.textAlign = "left";
  for (const [key, colour, dash] of [["value", marks.ACCENT, []], ["bound", marks.INK, [4, 3]]]) {
    const known = points.filter((point) => point[key] != null);
    const corners = (point, index) => [point, known[index + 1] ?? last].map(({ seconds }) => [x(seconds), y(point[key])]);
    marks.line(pen, colour, known.flatMap(corners), { width: 2, dash });
    const isClear = key === "value" || Math.abs(y(last.bound) - y(last.value)) > 11;
    if (last[key] != null && isClear) marks.text(pen, colour, key, width - RIGHT + 6, y(last[key]));
  }
}
