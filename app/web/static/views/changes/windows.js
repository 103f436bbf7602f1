// Adds, edits or removes a stop or an extra shift.

import { field, fill, form, h, select, ticked, toolbar } from "../../dom.js";
import { isSame, moveWindow } from "../../model/patches.js";
import { counted, listed, nameOf } from "../../model/words.js";
import { open } from "../solving.js";
import { timeInput } from "./inputs.js";

/** @param {Desk} desk @param {import("../../model/patches.js").WindowKey} key */
export function windowForm(desk, key) {
  const { problem, time } = desk.plan;
  const isStop = key === "capacity_changes";
  const noun = isStop ? "stop" : "extra shift";
  const resources = (problem.resources ?? []).filter((each) =>
    isStop ? each.kind !== "non_renewable" : each.calendar != null,
  );
  const known = resources
    .flatMap((resource) => resource[key] ?? [])
    .filter((window, index, all) => !window.capacity && all.findIndex((other) => isSame(window, other)) === index);
  /** @param {GivenWindow} window */
  const usersOf = (window) => resources.filter((resource) => resource[key]?.some((own) => isSame(own, window)));
  /** A date alone begins with its day. @param {GivenWindow} window */
  const startOf = ({ start }) =>
    time.tickOf(typeof start === "string" && start.length === 10 ? `${start}T00:00` : start);
  /** @param {GivenResource[]} chosen */
  const names = (chosen) =>
    chosen.length > 2 ? counted(chosen.length, "resource") : listed(chosen.map(nameOf)).join("");

  /** @param {GivenWindow} [old] */
  const editor = (old) => {
    const from = timeInput(time, old ? startOf(old) : isStop ? desk.now : null, true);
    const until = timeInput(time, old?.end == null ? null : time.tickOf(old.end), !old || old.end != null);
    const boxes = resources.map((resource) =>
      h("input", { type: "checkbox", checked: old ? usersOf(old).includes(resource) : !isStop }),
    );
    /** @param {string} pressed */
    const submit = async (pressed) => {
      const chosen = pressed ? [] : resources.filter((_, index) => boxes[index].checked);
      const [start, end] = [from.tick() ?? 0, until.tick()];
      if (!pressed && !chosen.length) throw new Error(`Tick the resources that the ${noun} is for.`);
      if (end != null && end <= start) throw new Error(`The ${noun} must end after it begins.`);
      const window = { start: from.value() ?? 0, end: until.value(), ...(isStop && { capacity: 0 }) };
      const what = pressed ? `No ${noun}` : isStop ? `${names(chosen)} stopped` : "Extra shift";
      open(
        await desk.replan({
          name: `${what} ${time.point(start)}`,
          patch: moveWindow(problem, key, old, window, chosen),
        }),
      );
    };
    return form(
      submit,
      h(
        "div",
        { class: "toolbar choices", role: "group", "aria-label": "Resources" },
        resources.map((resource, index) => ticked(nameOf(resource), boxes[index])),
      ),
      toolbar(
        field("From", from.element),
        field("Until", until.element),
        h("button", { class: "primary" }, "Re-plan"),
        old && h("button", { value: "remove" }, `Remove the ${noun}`),
      ),
    );
  };
  const place = h("div", {}, editor());
  const options = known.map((window, index) => [index, `${time.point(startOf(window))}, ${names(usersOf(window))}`]);
  const which = select([[-1, `A new ${noun}`], ...options], (index) => fill(place, editor(known[Number(index)])));
  return [known.length > 0 && toolbar(field("Which", which)), place];
}
