// The Gantt chart with the load under it. Only what is in view is drawn.

import { h } from "../dom.js";
import { endOf } from "../model/moves.js";
import { firstWhere, within } from "../model/sorted.js";
import { AXIS_HEIGHT } from "./axis.js";
import { Fold } from "./fold.js";
import { LOAD_HEIGHT, paintLoad } from "./load.js";
import { prepare } from "./marks.js";
import { dragged, nudged, placeOf } from "./moving.js";
import { paintGantt } from "./paint.js";
import { layOut, ROW_PADDING } from "./rows.js";
import { Viewport } from "./viewport.js";

const HIT_PIXELS = 4;
const PAN_PIXELS = 120;
export const ZOOM_STEP = 1.6;
const LABEL =
  "Gantt chart. Arrow keys select tasks, Alt with arrows moves one, plus and minus zoom, Shift with arrows pans.";
const ARROWS = new Map([
  ["ArrowLeft", [-1, 0]],
  ["ArrowRight", [1, 0]],
  ["ArrowUp", [0, -1]],
  ["ArrowDown", [0, 1]],
]);

export class Gantt {
  view = new Viewport(() => this.redraw());
  canvas = h("canvas", { "aria-hidden": "true" });
  loadCanvas = h("canvas", { role: "img", "aria-label": "Load against capacity, and stock levels" });
  #content = h("div", {}, this.canvas);
  element = h("div", { class: "gantt", tabindex: 0, role: "application", "aria-label": LABEL }, this.#content);
  /** @type {Task | null} */
  selected = null;
  /** @type {Set<Task> | null} */
  matches = null;
  /** @type {Task[]} */
  chain = [];
  /** @type {Set<string>} */
  clashing = new Set();
  /** @type {Resource[]} */
  loads = [];
  /** @type {Row[]} */
  #rows = [];
  /** @type {Row | undefined} Of the selection, as a task may lie in several. */
  #row;
  /** @type {Move | null} */
  #dragged = null;
  #frame = 0;
  #isOpen = false;

  /** @param {Desk} desk @param {() => void} onselect */
  constructor(desk, onselect) {
    this.desk = desk;
    this.onselect = onselect;
    this.element.addEventListener("scroll", () => this.redraw());
    this.element.addEventListener("keydown", (event) => this.#key(event));
    this.view.follow(
      this.canvas,
      (event) => this.#select(this.#taskAt(event), this.#rowAt(event)),
      (event) => this.#grab(event),
    );
    this.view.follow(this.loadCanvas);
    this.canvas.addEventListener("pointermove", (event) => {
      const task = this.#taskAt(event);
      this.canvas.title = task?.label ?? "";
      this.canvas.classList.toggle("movable", Boolean(task && this.#mayMove(task)));
    });
    new ResizeObserver(() => this.redraw()).observe(this.element);
  }

  /** @param {Desk} desk @param {string} grouping @param {Stretch[]} folded @param {boolean} isOpen To changes. */
  show(desk, grouping, folded, isOpen) {
    const { plan } = desk;
    this.desk = desk;
    this.#isOpen = isOpen;
    this.#rows = layOut(plan, grouping);
    this.#content.style.height = `${this.#rows.reduce((sum, row) => sum + row.height, AXIS_HEIGHT)}px`;
    this.selected = (this.selected && plan.byId.get(this.selected.id)) ?? null;
    this.#row = undefined;
    // Due dates far after the work would squeeze it into a corner.
    const dues = this.#rows.map((row) => row.due ?? 0).filter((due) => due < 1.5 * plan.end);
    this.view.reach(
      dues.reduce((last, due) => Math.max(last, due), plan.end),
      new Fold(folded, plan.end),
    );
  }

  redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      if (this.element.clientWidth) this.#paint();
    });
  }

  #paint() {
    const { clientWidth: width, clientHeight: height, scrollTop: scroll } = this.element;
    const { view, desk, selected, matches, chain, clashing, loads } = this;
    view.width = width;
    const scene = { view, desk, selected, matches, chain, clashing, scroll, height };
    paintGantt(prepare(this.canvas, width, height), { ...scene, rows: this.#rows, dragged: this.#dragged });
    const pen = prepare(this.loadCanvas, width, loads.length * LOAD_HEIGHT);
    for (const [index, resource] of loads.entries()) paintLoad(pen, view, desk.plan, resource, index * LOAD_HEIGHT);
  }

  /** @param {Task | undefined} task @param {Row} [row] */
  #select(task, row) {
    this.selected = task ?? null;
    this.#row = row;
    this.onselect();
    this.redraw();
  }

  /** @param {Task} task */
  goTo(task, row = this.#rowOf(task)) {
    this.#select(task, row);
    this.reveal(task, row);
  }

  /** @param {Task} task */
  reveal(task, row = this.#rowOf(task)) {
    if (!row) return;
    this.view.reveal(task.start, task.end);
    const top = row.top + row.lanes.findIndex((lane) => lane.some((bar) => bar.task === task)) * row.laneHeight;
    const lowest = top + row.laneHeight + 2 * ROW_PADDING + AXIS_HEIGHT - this.element.clientHeight;
    this.element.scrollTop = Math.max(lowest, Math.min(this.element.scrollTop, top));
  }

  /** @param {Task} task */
  #rowOf = (task) => this.#rows.find((row) => row.bars.some((bar) => bar.task === task && !bar.sets_up));
  /** @param {MouseEvent} event */
  #depth = ({ offsetY }) => offsetY - AXIS_HEIGHT + this.element.scrollTop;
  /** @param {MouseEvent} event @returns {Row | undefined} */
  #rowAt = (event) => this.#rows[firstWhere(this.#rows, (row) => row.top + row.height > this.#depth(event))];

  /** @param {MouseEvent} event @returns {Task | undefined} */
  #taskAt(event) {
    const [row, { view, desk }, { offsetX, offsetY }] = [this.#rowAt(event), this, event];
    if (!row || offsetY < AXIS_HEIGHT || offsetX < view.left) return undefined;
    const moved = desk.plan.tasksOf([...desk.moves.keys()]).find((task) => {
      const [move, tick] = [placeOf(desk, task), view.tick(offsetX)];
      const isInRow = row.resource ? move.resources.includes(row.resource.id) : row === this.#rowOf(task);
      return isInRow && move.start <= tick && tick <= endOf(desk.plan, task, move);
    });
    const lane = row.lanes[Math.floor((this.#depth(event) - row.top - ROW_PADDING) / row.laneHeight)] ?? [];
    /** @param {number} pixels */
    const near = (pixels) => within(lane, view.tick(offsetX - pixels), view.tick(offsetX + pixels));
    return moved ?? (near(HIT_PIXELS).find((bar) => bar.start === bar.end) ?? near(0)[0] ?? near(HIT_PIXELS)[0])?.task;
  }

  /** @param {Task} task */
  #mayMove = (task) => this.#isOpen && this.desk.progressOf(task) === "waiting";

  /** A finger pans, unless it is on the selected task. @param {PointerEvent} event */
  #grab(event) {
    const task = this.#taskAt(event);
    if (!task || !this.#mayMove(task) || (event.pointerType === "touch" && task !== this.selected)) return null;
    const grip = event.offsetX - this.view.x(placeOf(this.desk, task).start);
    return {
      move: (/** @type {PointerEvent} */ later) => {
        this.#dragged = dragged(this.view, this.desk, task, later.offsetX - grip, this.#rowAt(later));
        this.redraw();
      },
      end: (/** @type {boolean} */ isDropped) => {
        if (isDropped && this.#dragged) this.#put(task, this.#dragged);
        this.#dragged = null;
        this.redraw();
      },
    };
  }

  /** @param {Task} task @param {Move} move */
  #put(task, move) {
    this.desk.add({ kind: "move", task: task.id, move });
    this.#select(task, task === this.selected ? this.#row : undefined);
    this.view.reveal(move.start, move.start + 1);
  }

  /** @param {number} along @param {number} across */
  #step(along, across) {
    const [rows, { selected }] = [this.#rows.filter((row) => row.bars.length), this];
    const current = selected && (this.#row ?? this.#rowOf(selected));
    const row = current ? (rows[rows.indexOf(current) + across] ?? current) : rows[0];
    if (!row) return;
    const tasks = [...new Set(row.bars.map((bar) => bar.task))];
    const position = !selected
      ? 0
      : row === current
        ? tasks.indexOf(selected) + along
        : firstWhere(tasks, (task) => task.start >= selected.start);
    this.goTo(tasks[Math.max(0, Math.min(position, tasks.length - 1))], row);
  }

  /** @param {KeyboardEvent} event @returns {(() => unknown) | undefined} */
  #actionOf({ key, altKey, shiftKey, ctrlKey, metaKey }) {
    const [[along, across] = [], task, { view, desk }] = [ARROWS.get(key), this.selected, this];
    if (ctrlKey || metaKey) return key === "z" ? () => desk.undo() : undefined;
    if (along == null) {
      const zoomIn = () => view.zoom(ZOOM_STEP, task?.start);
      const keys = {
        "+": zoomIn,
        "=": zoomIn,
        "-": () => view.zoom(1 / ZOOM_STEP),
        0: view.fit,
        Escape: () => this.#select(undefined),
      };
      return altKey ? undefined : new Map(Object.entries(keys)).get(key);
    }
    if (altKey) return () => task && this.#mayMove(task) && this.#put(task, nudged(view, desk, task, along, across));
    return shiftKey && along ? () => view.pan(along * PAN_PIXELS) : () => this.#step(along, across);
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const action = this.#actionOf(event);
    if (action) event.preventDefault();
    action?.();
  }
}
