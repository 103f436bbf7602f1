// The stretch of time that the charts show, and the gestures that change it.

const MARGIN = 0.01;
const FEWEST_TICKS = 4;
const MARK_PIXELS = 84;
const DRAG_PIXELS = 4;

export class Viewport {
  from = 0;
  to = 1;
  end = 1;
  width = 1;
  isFitted = true;

  constructor(onchange) {
    this.onchange = onchange;
  }

  // The width of the labels beside the time axis.
  get left() {
    return this.width < 600 ? 76 : 140;
  }

  get scale() {
    return (this.width - this.left) / (this.to - this.from);
  }

  // Kept near the canvas, as dashed lines of a million pixels are slow.
  x = (tick) => Math.max(-50, Math.min(this.width + 50, this.left + (tick - this.from) * this.scale));
  tick = (x) => this.from + (x - this.left) / this.scale;
  marks = (time) => time.marks(Math.max(0, this.from), this.to, MARK_PIXELS / this.scale);

  show(from, length) {
    const [first, last] = [-MARGIN * this.end, (1 + 2 * MARGIN) * this.end];
    const shown = Math.min(last - first, Math.max(FEWEST_TICKS, length));
    this.from = Math.max(first, Math.min(from, last - shown));
    this.to = this.from + shown;
    this.isFitted = length >= last - first;
    this.onchange();
  }

  fit = () => this.show(0, Infinity);
  pan = (pixels) => this.isFitted || this.show(this.from + pixels / this.scale, this.to - this.from);

  zoom(factor, centre = (this.from + this.to) / 2) {
    const length = Math.max(FEWEST_TICKS, (this.to - this.from) / factor);
    this.show(centre - ((centre - this.from) * length) / (this.to - this.from), length);
  }

  reach(end) {
    this.end = end;
    this.show(this.from, this.isFitted ? Infinity : this.to - this.from);
  }

  reveal(start, end) {
    const length = this.to - this.from;
    if (start < this.from || end > this.to) this.show(start - Math.max(0, length - end + start) / 2, length);
  }

  follow(canvas, onclick) {
    let dragged = null;
    canvas.addEventListener("pointerdown", (event) => {
      dragged = { x: event.clientX, distance: 0 };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!dragged) return;
      this.pan(dragged.x - event.clientX);
      dragged = { x: event.clientX, distance: dragged.distance + Math.abs(dragged.x - event.clientX) };
    });
    canvas.addEventListener("pointerup", (event) => {
      if (dragged?.distance < DRAG_PIXELS) onclick?.(event);
      dragged = null;
    });
    canvas.addEventListener("pointercancel", () => (dragged = null));
    canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
  }

  #wheel(event) {
    if (event.ctrlKey || event.metaKey) this.zoom(Math.exp(-event.deltaY / 250), this.tick(event.offsetX));
    else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.pan(event.deltaX || event.deltaY);
    else return;
    event.preventDefault();
  }
}
