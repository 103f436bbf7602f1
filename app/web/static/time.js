// Ticks as people read them: plain numbers, or dates in the problem's time zone.

import { number } from "./dom.js";

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const UNITS = { second: 1000, minute: MINUTE, hour: HOUR, day: DAY, week: 7 * DAY };
const STEPS = [1000, 5000, 15_000, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 2 * HOUR, 4 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY];
const A_MONDAY = 4 * DAY;

export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
}

export function roundMarks(from, to, step) {
  const marks = [];
  for (let index = Math.ceil(from / step); index * step <= to; index++) marks.push(index * step);
  return marks;
}

class Ticks {
  isDated = false;
  point = number;
  length = number;
  tickOf = (value) => value;
  caption = () => "ticks";

  marks(from, to, leastStep) {
    const ticks = roundMarks(from, to, roundStep(Math.max(1, leastStep)));
    return ticks.map((tick) => ({ tick, label: number(tick) }));
  }
}

class Dates {
  isDated = true;

  // `known` is a scheduled task: its `start_at` ties ticks to the calendar.
  constructor({ unit = "minute", timezone = "UTC" }, known) {
    this.unit = UNITS[unit];
    this.unitName = `${unit}s`;
    // Ticks of a day or more follow the wall clock, which UTC does too.
    const isDaily = this.unit >= DAY;
    this.origin = Date.parse(isDaily ? `${known.start_at.slice(0, 19)}Z` : known.start_at) - known.start * this.unit;
    const format = (parts, locale = "en-GB") =>
      new Intl.DateTimeFormat(locale, { timeZone: isDaily ? "UTC" : timezone, ...parts });
    const day = { weekday: "short", day: "numeric", month: "short" };
    const clock = isDaily ? {} : { hour: "2-digit", minute: "2-digit", ...(unit === "second" && { second: "2-digit" }) };
    this.formats = {
      day: format(day),
      clock: format(clock),
      date: format({ day: "numeric", month: "short", year: "numeric" }),
      full: format({ ...day, year: "numeric", ...clock }),
      sortable: format({ dateStyle: "short", timeStyle: "medium" }, "sv"),
    };
  }

  point = (tick) => this.formats.full.format(this.origin + tick * this.unit).replaceAll(",", "");

  length(ticks) {
    if (this.unit >= DAY) return `${number((ticks * this.unit) / DAY)} d`;
    const seconds = (ticks * this.unit) / 1000;
    const parts = [[Math.floor(seconds / 3600), "h"], [Math.floor(seconds / 60) % 60, "min"], [seconds % 60, "s"]];
    return parts.filter(([count]) => count).map((part) => part.join(" ")).join(" ") || "0";
  }

  // The wall clock's reading at a moment, as if it were UTC.
  wall = (moment) => Date.parse(`${this.formats.sortable.format(moment).replace(" ", "T")}Z`);

  caption = (tick) => this.formats.date.format(this.origin + tick * this.unit);
  local = (tick) => new Date(this.wall(this.origin + tick * this.unit)).toISOString().slice(0, 16);

  moment(wall) {
    const guess = 2 * wall - this.wall(wall);
    return guess + wall - this.wall(guess);
  }

  // A due date as the problem states it; a date alone means the end of that day.
  tickOf(value) {
    if (typeof value !== "string") return value;
    const text = value.trim().replace(" ", "T");
    const wall = text.length === 10 ? Date.parse(text) + DAY : Date.parse(`${text}Z`);
    return Math.floor(((Number.isNaN(wall) ? Date.parse(text) : this.moment(wall)) - this.origin) / this.unit);
  }

  marks(from, to, leastStep) {
    const least = Math.max(1, leastStep) * this.unit;
    const step = STEPS.find((each) => each >= least) ?? UNITS.week * 2 ** Math.max(0, Math.ceil(Math.log2(least / UNITS.week)));
    const [first, last] = [from, to].map((tick) => this.wall(this.origin + tick * this.unit) - A_MONDAY);
    return roundMarks(first, last, step).map((mark) => {
      const moment = this.moment(mark + A_MONDAY);
      const isDay = mark % DAY === 0;
      const format = step > UNITS.week ? this.formats.date : isDay ? this.formats.day : this.formats.clock;
      return { tick: (moment - this.origin) / this.unit, label: format.format(moment).replace(",", ""), isMajor: isDay && step < DAY };
    });
  }
}

export function timeAxis(problem, schedule) {
  const known = schedule.tasks.find((task) => task.start_at);
  return problem.time && known ? new Dates(problem.time, known) : new Ticks();
}
