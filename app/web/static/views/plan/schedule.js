// A schedule as a chart or a table, with search and the details of one task.

import { quietTimes } from "../../chart/fold.js";
import { Gantt, ZOOM_STEP } from "../../chart/gantt.js";
import { legend } from "../../chart/legend.js";
import { highest } from "../../chart/load.js";
import { button, field, fill, h, longTable, muted, select, ticked, toolbar } from "../../dom.js";
import { recall, remember } from "../../model/memory.js";
import { number } from "../../model/words.js";
import { details, usages } from "./details.js";

const MOST_LOADS = 6;

export class ScheduleView {
  /** @type {Task[]} */
  #found = [];
  /** @type {Stretch[]} */
  #quiet = [];
  #isOpen = false;
  #grouping = select(
    [
      ["resource", "Chart by resource"],
      ["order", "Chart by order"],
      ["table", "Table"],
    ],
    () => this.#show(),
  );
  #search = h("input", {
    type: "search",
    placeholder: "task, order or resource",
    oninput: () => this.#filter(),
    onkeydown: (event) => event.key === "Enter" && this.#nextMatch(),
  });
  #count = h("span", { class: "muted", role: "status" });
  #folds = h("input", { type: "checkbox", checked: recall("folds", true), onchange: () => this.#show() });
  #foldField = ticked("Fold nights and weekends", this.#folds);
  #load = select([], () => this.#showLoads());
  #legend = h("ul", { class: "legend" });
  #details = h("div", { class: "details", "aria-live": "polite" });
  #table = h("div");
  #gantt;
  #chart;
  #zoom;

  /** @param {Desk} desk @param {(order: string) => void} onorder */
  constructor(desk, onorder) {
    this.onorder = onorder;
    const gantt = new Gantt(desk, () => this.#describe());
    this.#gantt = gantt;
    const loads =
      desk.plan.resources.size > 0 &&
      toolbar(field("Load of", this.#load), muted("Dashed: capacity. Pale: held while paused."));
    this.#chart = h("div", {}, gantt.element, this.#legend, this.#details, loads, gantt.loadCanvas);
    this.#zoom = h(
      "div",
      { class: "aside" },
      this.#foldField,
      button("−", () => gantt.view.zoom(1 / ZOOM_STEP), { "aria-label": "Zoom out" }),
      button("+", () => gantt.view.zoom(ZOOM_STEP, gantt.selected?.start), { "aria-label": "Zoom in" }),
      button("Fit", gantt.view.fit),
    );
    const controls = toolbar(field("View", this.#grouping), field("Find", this.#search), this.#count, this.#zoom);
    this.element = h("section", { class: "card", "aria-label": "Schedule" }, controls, this.#chart, this.#table);
    this.#offerLoads([...desk.plan.resources.values()]);
  }

  get #plan() {
    return this.#gantt.desk.plan;
  }

  /** @param {Desk} desk @param {boolean} isOpen To changes. */
  update(desk, isOpen) {
    this.#gantt.desk = desk;
    this.#isOpen = isOpen;
    this.#quiet = quietTimes(desk.plan);
    this.#foldField.hidden = !this.#quiet.length;
    desk.addEventListener("change", () => this.refresh());
    this.#show();
  }

  refresh() {
    fill(this.#legend, legend(this.#gantt.desk));
    this.#describe();
    this.#gantt.redraw();
    if (!this.#table.hidden) this.#tabulate();
  }

  /** @param {Task} task */
  goTo(task) {
    this.#gantt.goTo(task);
    this.#gantt.element.scrollIntoView({ block: "nearest" });
  }

  /** @param {Task[]} chain */
  markChain(chain) {
    this.#gantt.chain = chain;
    if (chain.length) this.#gantt.reveal(chain[chain.length - 1]);
    this.#filter();
  }

  /** @param {Set<string>} tasks */
  markClashes(tasks) {
    this.#gantt.clashing = tasks;
    this.#gantt.redraw();
  }

  /** @param {Resource[]} resources */
  #offerLoads(resources) {
    const options = resources.map((resource, index) => h("option", { value: index }, resource.label));
    const shared = resources.flatMap((resource, index) =>
      resource.kind !== "renewable" || highest(resource) > 1 ? [index] : [],
    );
    const together = h("option", { value: shared.slice(0, MOST_LOADS).join() }, "Crews and stocks");
    fill(this.#load, shared.length > 1 && together, options);
    if (shared.length === 1) this.#load.value = String(shared[0]);
  }

  #showLoads() {
    const resources = [...this.#plan.resources.values()];
    this.#gantt.loads = (this.#load.value.match(/\d+/g) ?? []).map((index) => resources[Number(index)]);
    this.#gantt.redraw();
  }

  #show() {
    const isTable = this.#grouping.value === "table";
    this.#chart.hidden = this.#zoom.hidden = isTable;
    this.#table.hidden = !isTable;
    remember("folds", this.#folds.checked);
    this.#gantt.show(this.#gantt.desk, this.#grouping.value, this.#folds.checked ? this.#quiet : [], this.#isOpen);
    this.#showLoads();
    this.refresh();
    this.#filter();
  }

  #filter() {
    const [query, { tasks, absent }, { chain }] = [this.#search.value.trim(), this.#plan, this.#gantt];
    this.#found = query ? this.#plan.matching(query) : chain.length ? chain : tasks;
    this.#gantt.matches = this.#found === tasks ? null : new Set(this.#found);
    this.#gantt.redraw();
    const total = `${number(tasks.length + absent.length)} tasks`;
    const all = absent.length ? `${total}, ${number(absent.length)} left out` : total;
    fill(this.#count, this.#found === tasks ? all : `${number(this.#found.length)} of ${total}`);
    if (!this.#table.hidden) this.#tabulate();
  }

  #nextMatch() {
    const { selected } = this.#gantt;
    const next = this.#found[((selected ? this.#found.indexOf(selected) : -1) + 1) % this.#found.length];
    if (next) this.#gantt.goTo(next);
  }

  #tabulate() {
    const [plan, { desk }] = [this.#plan, this.#gantt];
    const [{ time }, hasState] = [plan, desk.now > 0 || plan.actuals.size > 0];
    /** @param {Task | Plan["absent"][number]} task */
    const cells = (task) =>
      "start" in task
        ? [
            task.title,
            plan.orders.get(task.order ?? "")?.label,
            task.ran && time.point(task.ran.start),
            task.ran && time.point(task.ran.end),
            task.ran && task.ran.end >= 0 && time.work(task.duration),
            usages(plan, task.requires),
            task.lateness > 0 && time.length(task.lateness),
            ...(hasState ? [desk.progressOf(task)] : []),
          ]
        : [task.label, null, "left out"];
    const shown = [...this.#found, ...(this.#found === plan.tasks ? plan.absent : [])];
    const titles = ["Task", "Order", "Start", "End", "Work", "Requires", "Late by", ...(hasState ? ["State"] : [])];
    fill(this.#table, longTable(titles, shown, cells));
  }

  #describe() {
    const { selected, desk } = this.#gantt;
    const hint =
      "Select a task by click or arrow keys. Drag it, or press Alt with the arrows, to move it. Ctrl and the wheel zoom.";
    const pressed = this.#details.contains(document.activeElement);
    fill(
      this.#details,
      selected
        ? details(desk, selected, this.#isOpen, (task) => this.#gantt.goTo(task), this.onorder)
        : h("p", {}, muted(hint)),
    );
    // What had the focus is gone.
    if (pressed) this.#gantt.element.focus({ preventScroll: true });
  }
}
