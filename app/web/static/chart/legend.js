// Explains the marks that a plan has.

import { h } from "../dom.js";
import * as marks from "./marks.js";

const [WIDTH, HEIGHT] = [26, 16];

export function legend(plan) {
  const anyTask = (holds) => plan.present.some(holds);
  const anyResource = (key) => plan.resources.some((resource) => resource[key]?.length);
  const entries = [
    [plan.orders.size ? "Work, coloured by order" : "Work", true, marks.work],
    ["Pause", anyTask((task) => task.segments.length > 1), marks.pause],
    ["Setup", plan.setups.size, marks.setup],
    ["Idle time", anyResource("idle_times"), marks.idle],
    ["Stop", anyResource("stops"), marks.stop],
    ["Milestone", anyTask((task) => task.start === task.end), marks.milestone],
    ["Due date", anyTask((task) => task.due != null), marks.due],
    ["Ends after its due date", anyTask((task) => task.lateness), marks.work, marks.late],
    ["Moved", anyTask((task) => task.before), marks.work, marks.moved],
  ];
  return entries
    .filter(([, isThere]) => isThere)
    .map(([label, , ...layers]) => {
      const swatch = h("canvas", { "aria-hidden": "true" });
      const pen = marks.prepare(swatch, WIDTH, HEIGHT);
      for (const draw of layers) draw(pen, 1, 1, WIDTH - 2, HEIGHT - 2);
      return h("li", {}, swatch, label);
    });
}
