// The stretch of time that the charts show, and the gestures that change it.

import { Fold } from "./fold.js";

const MARGIN = 0.01;
const FEWEST_TICKS = 4;
const [MARK_PIXELS, DAY_PIXELS, WEEK_PIXELS] = [56, 16, 70];
const DRAG_PIXELS = 4;

/** @typedef {{move: (event: PointerEvent) => void, end: (isDropped: boolean) => void}} Drag */

export class Viewport {
  width = 1;
  fold = new Fold();
  // These three are places, in which folded time counts for little.
  #first = 0;
  #length = 1;
  #end = 1;
  #isFitted = true;

  /** @param {() => void} onchange */
  constructor(onchange) {
    this.onchange = onchange;
  }

  /** The width of the labels beside the time axis. */
  get left() {
    return this.width < 600 ? 84 : 140;
  }

  /** Pixels for each tick that is not folded. */
  get scale() {
    return (this.width - this.left) / this.#length;
  }

  get from() {
    return this.fold.tick(this.#first);
  }

  get to() {
    return this.fold.tick(this.#first + this.#length);
  }

  /** Kept near the canvas, as dashed lines of a million pixels are slow. @param {number} tick */
  x = (tick) =>
    Math.max(-50, Math.min(this.width + 50, this.left + (this.fold.place(tick) - this.#first) * this.scale));
  /** @param {number} x */
  tick = (x) => this.fold.tick(this.#first + (x - this.left) / this.scale);

  /** The days or weeks, and the finer marks. @param {Time} time */
  axis(time) {
    const from = Math.max(0, this.from);
    const marks = time.marks(from, this.to, (time.isDated ? MARK_PIXELS : WEEK_PIXELS) / this.scale);
    const showsDays = time.ticksPerDay * this.scale >= DAY_PIXELS;
    const periods = time.isDated ? time.periods(from, this.to, showsDays ? 1 : WEEK_PIXELS / this.scale) : [];
    return { periods, marks: marks.filter(({ tick }) => !this.fold.hides(tick)) };
  }

  /** @param {number} first @param {number} length */
  #show(first, length) {
    const [least, most] = [-MARGIN * this.#end, (1 + 2 * MARGIN) * this.#end];
    this.#length = Math.min(most - least, Math.max(FEWEST_TICKS, length));
    this.#first = Math.max(least, Math.min(first, most - this.#length));
    this.#isFitted = length >= most - least;
    this.onchange();
  }

  fit = () => this.#show(0, Infinity);
  /** @param {number} pixels */
  pan = (pixels) => this.#isFitted || this.#show(this.#first + pixels / this.scale, this.#length);

  /** @param {number} factor @param {number} [tick] It stays where it is. */
  zoom(factor, tick) {
    const centre = tick == null ? this.#first + this.#length / 2 : this.fold.place(tick);
    const length = Math.max(FEWEST_TICKS, this.#length / factor);
    this.#show(centre - ((centre - this.#first) * length) / this.#length, length);
  }

  /** @param {number} end @param {Fold} fold */
  reach(end, fold) {
    const [first, last] = [fold.place(this.from), fold.place(this.to)];
    this.fold = fold;
    this.#end = fold.place(end);
    this.#show(first, this.#isFitted ? Infinity : last - first);
  }

  /** @param {number} start @param {number} end */
  reveal(start, end) {
    const [first, last] = [this.fold.place(start), this.fold.place(end)];
    if (start < this.from || end > this.to)
      this.#show(first - Math.max(0, this.#length - last + first) / 2, this.#length);
  }

  /**
   * A drag pans, unless `grab` takes it.
   * @param {HTMLCanvasElement} canvas @param {(event: PointerEvent) => void} [onclick]
   * @param {(event: PointerEvent) => Drag | null} [grab]
   */
  follow(canvas, onclick, grab) {
    /** @type {{x: number, y: number, distance: number, drag?: Drag | null} | null} */
    let held = null;
    /** @param {boolean} isDropped */
    const release = (isDropped) => {
      held?.drag?.end(isDropped && held.distance >= DRAG_PIXELS);
      held = null;
    };
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      held = { x: event.clientX, y: event.clientY, distance: 0, drag: grab?.(event) };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!held) return;
      const distance = held.distance + Math.hypot(held.x - event.clientX, held.y - event.clientY);
      if (!held.drag) this.pan(held.x - event.clientX);
      else if (distance >= DRAG_PIXELS) held.drag.move(event);
      held = { ...held, x: event.clientX, y: event.clientY, distance };
    });
    canvas.addEventListener("pointerup", (event) => {
      if (held && held.distance < DRAG_PIXELS) onclick?.(event);
      release(true);
    });
    canvas.addEventListener("pointercancel", () => release(false));
    canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
  }

  /** @param {WheelEvent} event */
  #wheel(event) {
    if (event.ctrlKey || event.metaKey) this.zoom(Math.exp(-event.deltaY / 250), this.tick(event.offsetX));
    else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.pan(event.deltaX || event.deltaY);
    else return;
    event.preventDefault();
  }
}
