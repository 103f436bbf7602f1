// The tasks that lie differently in another plan.

import { h, link, longTable } from "../../dom.js";
import { counted, number } from "../../model/words.js";

/** @param {Comparison} comparison @param {Plan} plan @param {(task: Task) => void} goTo */
export function movedTasks({ tasks, unchanged }, plan, goTo) {
  const { time } = plan;
  /** @param {Schemas["Position"] | null} placed */
  const place = (placed) =>
    placed && [
      time.point(placed.start),
      placed.resources.length > 0 && ` on ${placed.resources.map(plan.resourceName).join(", ")}`,
    ];
  /** @param {Schemas["TaskChange"]} change */
  const cells = ({ id, changes, shift, before, after }) => [
    plan.tasksOf([id]).map((task) => link(task.label, () => goTo(task)))[0] ?? id,
    changes.join(", "),
    shift ? `${time.length(Math.abs(shift))} ${shift > 0 ? "later" : "earlier"}` : null,
    place(before),
    place(after),
  ];
  return h(
    "section",
    { class: "card", "aria-label": "What moved" },
    h(
      "details",
      {},
      h("summary", {}, `What moved: ${counted(tasks.length, "task")} changed, and ${number(unchanged)} did not`),
      longTable(["Task", "Change", "Shift", "Before", "Now"], tasks, cells),
    ),
  );
}
