// Where a plan is changed: the time now, and a form for each kind of change.

import { get, post } from "../../api.js";
import { button, field, fill, form, h, muted, select, toolbar } from "../../dom.js";
import { MANNERS } from "../../model/desk.js";
import { fileQuery, open, timeLimit } from "../solving.js";
import { timeInput } from "./inputs.js";
import { orderForm } from "./order.js";
import { windowForm } from "./windows.js";

/** @param {Desk} desk */
function workbookForm(desk) {
  const picker = h("input", { type: "file", required: true });
  const settings = h("input", { placeholder: "timezone=Europe/Berlin" });
  const submit = async () => {
    const [file] = picker.files ?? [];
    /** @type {Upload} */
    const upload = await post(`problems?${fileQuery(file, settings.value)}`, file);
    /** @type {Problem} */
    const { now, actuals } = (await get(`problems/${upload.id}`)).problem;
    const isLater = now != null && desk.plan.time.tickFrom(now) > desk.now;
    const state = { ...(isLater && { now }), ...(actuals?.length && { unreported: "not_started" }) };
    open(await desk.replan({ name: `Changes from ${file.name}`, problem_id: upload.id, ...state }));
  };
  const note =
    "The file replaces all orders, tasks and resources, also those added here. Progress and pins stay with the tasks of the same id. " +
    "If the file reports progress, the other tasks that were waiting have not started.";
  return form(
    submit,
    h("p", {}, muted(note)),
    toolbar(field("Changed file", picker), field("Settings", settings), h("button", { class: "primary" }, "Re-plan")),
  );
}

/** @param {Desk} desk */
function optionsForm(desk) {
  const manner = select(Object.entries(MANNERS).map(([key, { label }]) => [key, label]));
  const [frozen, limit] = [timeInput(desk.plan.time, desk.frozenUntil), timeLimit()];
  manner.value = desk.manner;
  limit.input.value = String(desk.timeLimit);
  const element = form(
    async () => open(await desk.replan()),
    h(
      "p",
      {},
      muted(
        "These hold for the other changes too. Work before the time now is taken to have gone to plan, unless it is marked.",
      ),
    ),
    toolbar(
      field("How", manner),
      field("Keep the plan until", frozen.element),
      limit.element,
      h("button", { class: "primary" }, "Re-plan"),
    ),
  );
  element.addEventListener("input", () =>
    Object.assign(desk, { manner: manner.value, frozenUntil: frozen.tick(), timeLimit: Number(limit.input.value) }),
  );
  return element;
}

/** @param {Desk} desk */
function nowField(desk) {
  const { time } = desk.plan;
  const [now, note, present] = [
    timeInput(time, desk.now, true),
    h("span", { class: "muted", role: "status" }),
    time.present(),
  ];
  now.element.addEventListener("change", () => {
    const tick = now.tick();
    if (tick != null) desk.setNow(tick);
    fill(note, tick != null && tick < desk.earliest && `This plan already stands at ${time.point(desk.earliest)}.`);
  });
  const show = () => {
    if (document.activeElement !== now.element) now.element.value = String(time.stated(desk.now));
  };
  desk.addEventListener("change", show);
  now.element.addEventListener("blur", show);
  return [
    field("Time now", now.element),
    present != null && present > desk.earliest && button("By the clock", () => desk.setNow(time.present() ?? 0)),
    note,
  ];
}

/** @param {Desk} desk */
export function changeBar(desk) {
  const { orders, problem, renewables } = desk.plan;
  const place = h("div", { class: "opened" });
  /** @param {HTMLElement | null} opener @param {Child} content */
  const show = (opener, content) => {
    for (const each of buttons) each.ariaExpanded = String(each === opener);
    fill(place, content).querySelector("input, select")?.scrollIntoView({ block: "nearest" });
    place.querySelector("form")?.querySelector("input")?.focus({ preventScroll: true });
  };
  /** @type {[string, unknown, () => Child][]} */
  const kinds = [
    ["Add an order", orders.size, () => orderForm(desk)],
    ["Stop a resource", renewables.length, () => windowForm(desk, "capacity_changes")],
    ["Extra shift", problem.resources?.some((each) => each.calendar != null), () => windowForm(desk, "overtime")],
    ["Upload changes", true, () => workbookForm(desk)],
    ["Re-plan options", true, () => optionsForm(desk)],
  ];
  const buttons = kinds
    .filter(([, applies]) => applies)
    .map(([label, , make]) => {
      const own = button(label, () => (own.ariaExpanded === "true" ? show(null, null) : show(own, make())), {
        "aria-expanded": "false",
      });
      return own;
    });
  const element = h(
    "section",
    { class: "card", "aria-label": "Change the plan" },
    toolbar(nowField(desk), h("div", { class: "aside" }, buttons)),
    place,
  );
  return { element, editOrder: (/** @type {string} */ id) => show(null, orderForm(desk, id)) };
}
