// Ticks as people read them: plain numbers, or dates in the problem's time zone.

import { number } from "./words.js";

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const UNITS = { second: 1000, minute: MINUTE, hour: HOUR, day: DAY, week: 7 * DAY };
const CLOCK_STEPS = [
  1000,
  5000,
  15_000,
  MINUTE,
  5 * MINUTE,
  15 * MINUTE,
  30 * MINUTE,
  HOUR,
  2 * HOUR,
  4 * HOUR,
  6 * HOUR,
  12 * HOUR,
];
const A_MONDAY = 4 * DAY;

/** @param {number} least */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** @param {number} from @param {number} to @param {number} step */
export function roundMarks(from, to, step) {
  const marks = [];
  for (let index = Math.ceil(from / step); index * step <= to; index++) marks.push(index * step);
  return marks;
}

/** @typedef {Stretch & {labels: string[]}} Period Its labels get ever shorter. */

export class Ticks {
  isDated = false;
  /** Infinite where ticks are no parts of days. */
  ticksPerDay = Infinity;

  /** @param {number} tick */
  point(tick) {
    return number(tick);
  }

  /** As `point`, but a midnight is the day that ends then. @param {number} tick */
  due(tick) {
    return this.point(tick);
  }

  /** Time on the wall clock. @param {number} ticks */
  length(ticks) {
    return this.work(ticks);
  }

  /** Working time, in which a day would mislead. @param {number} ticks */
  work(ticks) {
    return number(ticks);
  }

  /** A date alone means the end of that day. @param {Point} value */
  tickOf(value) {
    return Number(value);
  }

  /** The first tick from then on. A date alone means the start of that day. @param {Point} value */
  tickFrom(value) {
    return Number(value);
  }

  /** As a form shows it and a problem takes it. @param {number} tick @returns {Point} */
  stated(tick) {
    return tick;
  }

  /** The tick of this moment, if ticks have dates. @returns {number | null} */
  present() {
    return null;
  }

  /** A round number of ticks, at least so many. @param {number} least */
  step(least) {
    return roundStep(Math.max(1, least));
  }

  /** The round time that is nearest. @param {number} tick @param {number} step */
  rounded(tick, step) {
    return Math.round(tick / step) * step;
  }

  /** @param {number} from @param {number} to @param {number} least @returns {Mark[]} */
  marks(from, to, least) {
    return roundMarks(from, to, this.step(least)).map((tick) => ({ tick, label: number(tick) }));
  }

  /** Days, or longer stretches of at least so many ticks. @param {number} from @param {number} to @param {number} least @returns {Period[]} */
  periods(from, to, least) {
    const step = this.step(least);
    const starts = roundMarks(from - step + 1, to - 1, step);
    return starts.map((start) => ({ start, end: start + step, labels: [number(start)] }));
  }
}

class Dates extends Ticks {
  isDated = true;

  /** @param {NonNullable<Problem["time"]>} axis @param {number} tick @param {string} date Of that tick. */
  constructor({ unit = "minute", timezone = "UTC" }, tick, date) {
    super();
    this.unit = UNITS[unit];
    // Ticks of a day or more follow the wall clock, which UTC does too.
    this.isDaily = this.unit >= DAY;
    this.ticksPerDay = DAY / this.unit;
    this.origin = 0;
    /** @param {Intl.DateTimeFormatOptions} parts */
    const format = (parts, locale = "en-GB") => {
      const formatter = new Intl.DateTimeFormat(locale, { timeZone: this.isDaily ? "UTC" : timezone, ...parts });
      return (/** @type {number} */ moment) => formatter.format(moment).replaceAll(",", "");
    };
    this.formats = {
      day: format({ weekday: "short", day: "numeric", month: "short" }),
      clock: format({ hour: "2-digit", minute: "2-digit", ...(unit === "second" && { second: "2-digit" }) }),
      sortable: format({ dateStyle: "short", timeStyle: "medium" }, "sv"),
    };
    this.origin = Math.round((this.#exactly(date, 0) - tick) * this.unit);
    this.year = new Date(this.#wall(this.origin)).getUTCFullYear();
  }

  /** The wall clock's reading at a moment, as if it were UTC. @param {number} moment */
  #wall = (moment) => Date.parse(`${this.formats.sortable(moment).replace(" ", "T")}Z`);
  /** @param {number} tick */
  #moment = (tick) => this.origin + tick * this.unit;
  /** @param {number} tick */
  #wallAt = (tick) => this.#wall(this.#moment(tick));

  /** @param {number} wall */
  #tickAt(wall) {
    const guess = 2 * wall - this.#wall(wall);
    return (guess + wall - this.#wall(guess) - this.origin) / this.unit;
  }

  /** With its year, if the plan began in another. @param {number} tick */
  #day(tick) {
    const year = new Date(this.#wallAt(tick)).getUTCFullYear();
    return this.formats.day(this.#moment(tick)) + (year === this.year ? "" : ` ${year}`);
  }

  /** @param {number} tick */
  point(tick) {
    return this.isDaily ? this.#day(tick) : `${this.#day(tick)} ${this.formats.clock(this.#moment(tick))}`;
  }

  /** @param {number} tick */
  due(tick) {
    return this.#wallAt(tick) % DAY ? this.point(tick) : this.#day(tick - 1 / this.unit);
  }

  /** @param {number} ticks */
  length(ticks) {
    const days = Math.floor(ticks / this.ticksPerDay);
    if (this.isDaily || !days) return this.work(ticks);
    const hours = Math.floor(((ticks - days * this.ticksPerDay) * this.unit) / HOUR);
    return hours ? `${number(days)} d ${hours} h` : `${number(days)} d`;
  }

  /** @param {number} ticks */
  work(ticks) {
    if (this.isDaily) return `${number((ticks * this.unit) / DAY)} d`;
    const seconds = Math.round((ticks * this.unit) / 1000);
    const counts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
    return (
      counts.flatMap((count, index) => (count ? [`${number(count)} ${["h", "min", "s"][index]}`] : [])).join(" ") || "0"
    );
  }

  /** @param {string} date @param {number} extra What is added to a date alone. */
  #exactly(date, extra) {
    const given = date.trim().replace(" ", "T");
    const text = this.isDaily ? given.replace(/(T.*)(Z|[+-]\d\d:\d\d)$/, "$1") : given;
    const wall = text.length === 10 ? Date.parse(text) + extra : Date.parse(`${text}Z`);
    return Number.isNaN(wall) ? (Date.parse(text) - this.origin) / this.unit : this.#tickAt(wall);
  }

  /** @param {Point} value */
  tickOf(value) {
    return typeof value === "string" ? Math.floor(this.#exactly(value, DAY)) : value;
  }

  /** @param {Point} value */
  tickFrom(value) {
    return typeof value === "string" ? Math.ceil(this.#exactly(value, 0)) : value;
  }

  /** @param {number} tick */
  stated(tick) {
    return new Date(this.#wallAt(tick)).toISOString().slice(0, this.unit < MINUTE ? 19 : 16);
  }

  present() {
    return Math.floor((Date.now() - this.origin) / this.unit);
  }

  /** @param {number} least */
  step(least) {
    const wanted = Math.max(1, least) * this.unit;
    const weeks = UNITS.week * 2 ** Math.max(0, Math.ceil(Math.log2(wanted / UNITS.week)));
    return ([...CLOCK_STEPS, DAY].find((each) => each >= wanted) ?? weeks) / this.unit;
  }

  /** @param {number} tick @param {number} step */
  rounded(tick, step) {
    return Math.round(this.#tickAt(super.rounded(this.#wallAt(tick), step * this.unit)));
  }

  /** @param {number} from @param {number} to @param {number} step */
  #roundTicks(from, to, step) {
    const [first, last] = [from, to].map((tick) => this.#wallAt(tick) - A_MONDAY);
    return roundMarks(first, last, step * this.unit).map((mark) => this.#tickAt(mark + A_MONDAY));
  }

  /** Times of day; the days are `periods`. @param {number} from @param {number} to @param {number} least */
  marks(from, to, least) {
    const step = this.step(least);
    if (step >= this.ticksPerDay) return [];
    return this.#roundTicks(from, to, step).map((tick) => ({ tick, label: this.formats.clock(this.#moment(tick)) }));
  }

  /** @param {number} from @param {number} to @param {number} least */
  periods(from, to, least) {
    const step = this.step(Math.max(least, this.ticksPerDay));
    const edges = this.#roundTicks(from - 1.1 * step, to + 1.1 * step, step);
    return edges.slice(1).flatMap((end, index) => {
      const start = edges[index];
      const [weekday, day, ...rest] = this.#day(start).split(" ");
      const date = [day, ...rest].join(" ");
      const labels =
        step > this.ticksPerDay
          ? [date, `${day} ${rest[0]}`]
          : [`${weekday} ${date}`, `${weekday} ${day}`, `${weekday.slice(0, 2)} ${day}`, day];
      return end > from && start < to ? [{ start, end, labels }] : [];
    });
  }
}

/** @param {Problem} problem @param {{end: number, end_at?: string | null}[]} tasks @returns {Ticks} */
export function timeAxis({ time }, tasks) {
  // What ended before the origin has the tick 0, but its real date.
  const known = tasks.find((task) => task.end > 0 && task.end_at);
  if (!time || (!known && tasks.some((task) => task.end > 0))) return new Ticks();
  return new Dates(time, known?.end ?? 0, known?.end_at ?? time.origin);
}
