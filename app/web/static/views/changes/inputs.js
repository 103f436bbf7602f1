// Fields for times and lengths, with dates or plain ticks as the problem has them.

import { h } from "../../dom.js";

/** @param {Time} time @param {number | null} tick */
export function timeInput(time, tick, required = false) {
  const kind = time.isDated
    ? { type: "datetime-local", step: time.ticksPerDay > 24 * 60 ? 1 : null }
    : { type: "number", min: 0 };
  const element = h("input", { ...kind, required, value: tick == null ? null : time.stated(tick) });
  /** @returns {Point | undefined} */
  const value = () => (element.value === "" ? undefined : time.isDated ? element.value : Number(element.value));
  return { element, value, tick: () => (element.value === "" ? null : time.tickOf(element.value)) };
}

/** A day, which means its end, and a time only where that matters. @param {Time} time @param {number | null} tick */
export function dueInput(time, tick) {
  if (!time.isDated) return timeInput(time, tick);
  const [date, clock = ""] = tick == null ? [] : String(time.stated(tick)).split("T");
  const isWholeDay = tick != null && /^[0:]+$/.test(clock);
  const day = h("input", {
    type: "date",
    value: isWholeDay ? new Date(Date.parse(date) - 1).toISOString().slice(0, 10) : date,
  });
  const hour = h("input", {
    type: "time",
    value: isWholeDay ? null : clock,
    "aria-label": "Time of day, if not its end",
  });
  const value = () => (day.value ? day.value + (hour.value && `T${hour.value}`) : undefined);
  return { element: [day, time.ticksPerDay > 1 && hour], value };
}

/** Such as "2h 30m". With dates, a bare number would silently mean ticks. @param {Time} time @param {string} placeholder */
export function lengthInput(time, placeholder) {
  const kind = time.isDated
    ? { size: 9, pattern: ".*[A-Za-z].*", title: "With a unit, such as 2h 30m" }
    : { type: "number", min: 0 };
  const element = h("input", { ...kind, placeholder });
  /** @returns {Point | undefined} */
  const value = () => (element.value === "" ? undefined : time.isDated ? element.value : Number(element.value));
  return { element, value };
}
