// One task: its facts, its progress and its pin.

import { placeOf } from "../../chart/moving.js";
import { button, facts, field, form, h, link, select, toolbar } from "../../dom.js";
import { moveTo, waysOf } from "../../model/moves.js";
import { lengthInput, timeInput } from "../changes/inputs.js";

/** @param {Plan} plan @param {Usage[]} list */
export const usages = (plan, list = []) =>
  list
    .map(({ resource, amount, profile }) => {
      const count = profile ? `up to ${profile.reduce((a, b) => Math.max(a, b), 0)}` : amount;
      return plan.resourceName(resource) + (count === 1 ? "" : ` × ${count}`);
    })
    .join(", ");

/** @param {Desk} desk @param {Task} task @param {boolean} isOpen @param {(task: Task) => void} goTo @param {(order: string) => void} onorder */
export function details(desk, task, isOpen, goTo, onorder) {
  const [{ plan }, { ran }] = [desk, task];
  const [{ time }, order, paused] = [plan, plan.orders.get(task.order ?? ""), task.end - task.start - task.duration];
  const state = [(desk.now > 0 || task.actual) && desk.progressOf(task), desk.isPinned(task) && "pinned"]
    .filter(Boolean)
    .join(", ");
  const pairs = [
    ["Order", order && link(order.label, () => onorder(order.id))],
    ["State", state],
    ["Start", ran && time.point(ran.start)],
    ["End", ran && time.point(ran.end)],
    [ran && ran.start < 0 ? "Work in this plan" : "Work", ran && ran.end >= 0 && time.work(task.duration)],
    ["Parts", task.parts && String(task.parts.length)],
    ["Paused", paused > 0 && time.length(paused)],
    ["Leaves its machine", (task.released ?? 0) > task.end && time.point(task.released ?? 0)],
    ["Due", task.due != null && time.due(task.due)],
    ["Late by", task.lateness > 0 && time.length(task.lateness)],
    ["Start in the other plan", task.before && time.point(task.before.start)],
    ["Mode", task.mode],
    ["Requires", usages(plan, task.requires)],
    ["Provides", usages(plan, task.provides)],
    ["Consumes", usages(plan, task.consumes)],
    ["Produces", usages(plan, task.produces)],
    ["After", plan.tasksOf(task.predecessors).map((other) => [link(other.title, () => goTo(other)), " "])],
    ...Object.entries(task.metadata ?? {}).map(([key, value]) => [
      key,
      typeof value === "string" ? value : JSON.stringify(value),
    ]),
    ["Id", task.name && task.id],
  ];
  return [
    h("h3", {}, task.label),
    facts(pairs),
    isOpen && [desk.progressOf(task) === "waiting" && moveForm(desk, task), progressForm(desk, task)],
  ];
}

/** @param {Desk} desk @param {Task} task */
function moveForm(desk, task) {
  const [{ plan }, ways, own] = [desk, waysOf(task), placeOf(desk, task)];
  const start = timeInput(plan.time, own.start, true);
  const names = ways.map(({ mode, resources }) =>
    [mode, ...resources.map(plan.resourceName)].filter(Boolean).join(", "),
  );
  const way = select(names.map((name, index) => [index, name]));
  way.selectedIndex = Math.max(
    0,
    ways.findIndex(({ mode, resources }) => mode === own.mode && resources.join() === own.resources.join()),
  );
  const move = () =>
    desk.add({
      kind: "move",
      task: task.id,
      move: moveTo(desk, task, ways[way.selectedIndex], start.tick() ?? own.start),
    });
  const lift = desk.isPinned(task) && button("Lift the pin", () => desk.add({ kind: "unpin", task: task.id }));
  return form(
    move,
    toolbar(field("Pin at", start.element), ways.length > 1 && field("on", way), h("button", {}, "Pin"), lift),
  );
}

/** @param {Desk} desk @param {Task} task */
function progressForm(desk, task) {
  const { time } = desk.plan;
  const ran = task.ran ?? task;
  const [start, end] = [ran.start, ran.end].map((tick) => timeInput(time, Math.min(tick, desk.now), true));
  const rest = lengthInput(time, "as planned");
  /** @param {string} pressed */
  const mark = (pressed) => {
    const [from, until] = [start.tick() ?? 0, pressed === "done" ? (end.tick() ?? 0) : null];
    if (until != null && until < from)
      throw new Error("It cannot be done before it started; change one of the two times.");
    const report =
      pressed === "waiting"
        ? { started: false }
        : until == null
          ? { start: start.value(), remaining: rest.value() }
          : { start: start.value(), end: end.value() };
    // What has happened cannot lie ahead.
    if (pressed !== "waiting") desk.setNow(Math.max(desk.now, from, until ?? 0));
    desk.add({ kind: "mark", task: task.id, actual: { task: task.id, ...report } });
  };
  return form(
    mark,
    toolbar(
      h(
        "span",
        { class: "group" },
        field("Started at", start.element),
        field("work left", rest.element),
        h("button", { value: "started" }, "Mark as started"),
      ),
      h("span", { class: "group" }, field("Done at", end.element), h("button", { value: "done" }, "Mark as done")),
      desk.progressOf(task) !== "waiting" && h("button", { value: "waiting" }, "Not started"),
    ),
  );
}
