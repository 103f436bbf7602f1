// Explains the marks that a plan has.

import { h } from "../dom.js";
import * as marks from "./marks.js";

const [WIDTH, HEIGHT] = [26, 16];

/** @param {Desk} desk */
export function legend(desk) {
  const { charted: tasks, renewables, orders, schedule } = desk.plan;
  /** @type {[string, unknown, ...marks.Painter[]][]} */
  const entries = [
    [orders.size ? "Work, coloured by order" : "Work", true, marks.work],
    ["Done", tasks.some((task) => ["done", "suspended"].includes(desk.progressOf(task))), marks.done],
    ["Pause", tasks.some((task) => task.segments.length > 1), marks.pause],
    ["Setup", schedule.setups.length, marks.setup],
    ["Blocks its machine", tasks.some((task) => (task.released ?? 0) > task.end), marks.stay],
    ["Idle time", renewables.some((each) => each.idle_times.length), marks.idle],
    ["Stop", renewables.some((each) => each.stops.length), marks.stop],
    ["Milestone", tasks.some((task) => task.start === task.end), marks.milestone],
    ["Due date", tasks.some((task) => task.due != null), marks.due],
    ["Late", tasks.some((task) => task.lateness), marks.work, marks.late],
    ["Moved", tasks.some((task) => task.before), marks.work, marks.moved],
    ["Pinned", tasks.some(desk.isPinned), marks.work, marks.pin],
  ];
  return entries
    .filter(([, isThere]) => isThere)
    .map(([label, , ...layers]) => {
      const swatch = h("canvas", { "aria-hidden": "true" });
      const pen = marks.prepare(swatch, WIDTH, HEIGHT + 6);
      for (const draw of layers) draw(pen, 4, 5, WIDTH - 5, HEIGHT - 2);
      return h("li", {}, swatch, label);
    });
}
