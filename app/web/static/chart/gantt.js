// The Gantt chart with the load under it. Only what is in view is drawn.

import { h } from "../dom.js";
import { LOAD_HEIGHT, paintLoad } from "./load.js";
import { prepare } from "./marks.js";
import { AXIS_HEIGHT, paintGantt } from "./paint.js";
import { firstWhere, layOut, ROW_PADDING, within } from "./rows.js";
import { Viewport } from "./viewport.js";

const HIT_PIXELS = 4;
const PAN_PIXELS = 120;
export const ZOOM_STEP = 1.6;

export class Gantt {
  view = new Viewport(() => this.redraw());
  selected = null;
  matches = null;
  loads = [];
  #row = null;
  #frame = null;

  constructor(onselect) {
    this.onselect = onselect;
    this.canvas = h("canvas", { "aria-hidden": "true" });
    this.loadCanvas = h("canvas", { role: "img", "aria-label": "Load against capacity, and stock levels" });
    this.content = h("div", {}, this.canvas);
    const label = "Gantt chart. Arrow keys select tasks, plus and minus zoom, Shift with arrows pans.";
    const attributes = { class: "gantt", tabindex: 0, role: "application", "aria-label": label };
    this.element = h("div", { ...attributes, onscroll: () => this.redraw(), onkeydown: (event) => this.#key(event) }, this.content);
    this.view.follow(this.canvas, (event) => this.select(...this.#at(event)));
    this.view.follow(this.loadCanvas);
    this.canvas.addEventListener("pointermove", (event) => (this.canvas.title = this.#at(event)[0]?.label ?? ""));
    new ResizeObserver(() => this.redraw()).observe(this.element);
  }

  show(plan, grouping) {
    this.plan = plan;
    this.layout = layOut(plan, grouping);
    this.content.style.height = `${this.layout.height + AXIS_HEIGHT}px`;
    this.selected = plan.byId.get(this.selected?.id) ?? null;
    this.#row = null;
    // Due dates far after the work would squeeze it into a corner.
    const dues = this.layout.rows.map((row) => row.due ?? 0).filter((due) => due < 1.5 * plan.end);
    this.view.reach(dues.reduce((last, due) => Math.max(last, due), plan.end));
  }

  redraw() {
    this.#frame ??= requestAnimationFrame(() => {
      this.#frame = null;
      if (this.plan && this.element.clientWidth) this.paint();
    });
  }

  paint() {
    const { clientWidth: width, clientHeight: height, scrollTop: scroll } = this.element;
    const { view, plan, layout, selected, matches, loads } = this;
    view.width = width;
    paintGantt(prepare(this.canvas, width, height), { view, plan, layout, selected, matches, scroll, height });
    const pen = prepare(this.loadCanvas, width, loads.length * LOAD_HEIGHT);
    loads.forEach((resource, index) => paintLoad(pen, view, plan, resource, index * LOAD_HEIGHT));
  }

  select(task, row) {
    this.selected = task ?? null;
    this.#row = row;
    this.onselect(this.selected);
    this.redraw();
  }

  goTo(task, row = this.#rowOf(task)) {
    this.select(task, row);
    if (!row) return;
    this.view.reveal(task.start, task.end);
    const top = row.top + row.lanes.findIndex((lane) => lane.includes(task)) * row.laneHeight;
    const lowest = top + row.laneHeight + 2 * ROW_PADDING + AXIS_HEIGHT - this.element.clientHeight;
    this.element.scrollTop = Math.max(lowest, Math.min(this.element.scrollTop, top));
  }

  #rowOf = (task) => this.layout.rows.find((row) => row.tasks.includes(task));

  #at({ offsetX, offsetY }) {
    const y = offsetY - AXIS_HEIGHT + this.element.scrollTop;
    const row = this.layout.rows[firstWhere(this.layout.rows, (each) => each.top + each.height > y)];
    if (!row || offsetY < AXIS_HEIGHT || offsetX < this.view.left) return [];
    const lane = row.lanes[Math.floor((y - row.top - ROW_PADDING) / row.laneHeight)] ?? [];
    const near = (pixels) => within(lane, this.view.tick(offsetX - pixels), this.view.tick(offsetX + pixels));
    const isMilestone = (task) => task.start === task.end;
    return [near(HIT_PIXELS).find(isMilestone) ?? near(0)[0] ?? near(HIT_PIXELS)[0], row];
  }

  #step(along, across) {
    const rows = this.layout.rows.filter((row) => row.tasks.length);
    const current = this.selected && (this.#row ?? this.#rowOf(this.selected));
    if (!current) return rows.length && this.goTo(rows[0].tasks[0], rows[0]);
    const row = rows[rows.indexOf(current) + across] ?? current;
    const position =
      row === current
        ? row.tasks.indexOf(this.selected) + along
        : firstWhere(row.tasks, (task) => task.start >= this.selected.start);
    this.goTo(row.tasks[Math.max(0, Math.min(position, row.tasks.length - 1))], row);
  }

  #key(event) {
    const sideways = (direction) => (event.shiftKey ? this.view.pan(direction * PAN_PIXELS) : this.#step(direction, 0));
    const action = {
      ArrowLeft: () => sideways(-1),
      ArrowRight: () => sideways(1),
      ArrowUp: () => this.#step(0, -1),
      ArrowDown: () => this.#step(0, 1),
      "+": () => this.view.zoom(ZOOM_STEP, this.selected?.start),
      "-": () => this.view.zoom(1 / ZOOM_STEP),
      0: this.view.fit,
      Escape: () => this.select(null),
    }[event.key === "=" ? "+" : event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}
