// A schedule as a chart or a table, with search and the details of one task.

import { Gantt, ZOOM_STEP } from "../chart/gantt.js";
import { legend } from "../chart/legend.js";
import { highest } from "../chart/load.js";
import { button, facts, field, fill, h, number, select, table } from "../dom.js";

const PAGE = 200;
const MOST_LOADS = 6;

const amountOf = (use) => (use.profile ? `up to ${use.profile.reduce((a, b) => Math.max(a, b), 0)}` : use.amount);
const usages = (list = []) => list.map((use) => (use.amount === 1 ? use.resource : `${use.resource} × ${amountOf(use)}`)).join(", ");

export class ScheduleView {
  #plan = null;
  #found = [];
  #tableRows = PAGE;
  #gantt = new Gantt((task) => this.#describe(task));
  #grouping = select([["resource", "Chart by resource"], ["order", "Chart by order"], ["table", "Table"]], () => this.#show());
  #search = h("input", {
    type: "search",
    placeholder: "task, order or resource",
    oninput: () => this.#filter(),
    onkeydown: (event) => event.key === "Enter" && this.#nextMatch(),
  });
  #count = h("span", { class: "muted", role: "status" });
  #load = select([], () => this.#showLoads());
  #loadField = h("div", { class: "toolbar" }, field("Load of", this.#load), h("span", { class: "muted" }, "Dashed: capacity. Pale: held while paused."));
  #legend = h("ul", { class: "legend" });
  #details = h("div", { class: "details", "aria-live": "polite" });
  #table = h("div");
  #chart = h("div", {}, this.#gantt.element, this.#legend, this.#details, this.#loadField, this.#gantt.loadCanvas);
  #zoom = h(
    "div",
    { class: "aside" },
    button("−", () => this.#gantt.view.zoom(1 / ZOOM_STEP), { "aria-label": "Zoom out" }),
    button("+", () => this.#gantt.view.zoom(ZOOM_STEP, this.#gantt.selected?.start), { "aria-label": "Zoom in" }),
    button("Fit", this.#gantt.view.fit),
  );
  element = h(
    "section",
    { class: "card", "aria-label": "Schedule", hidden: true },
    h("div", { class: "toolbar" }, field("View", this.#grouping), field("Find", this.#search), this.#count, this.#zoom),
    this.#chart,
    this.#table,
  );

  update(plan) {
    if (!this.#plan) this.#offerLoads(plan);
    this.#plan = plan;
    this.element.hidden = false;
    fill(this.#legend, legend(plan));
    this.#show();
  }

  goTo(id) {
    if (this.#plan.byId.has(id)) this.#gantt.goTo(this.#plan.byId.get(id));
  }

  #offerLoads({ resources }) {
    const options = resources.map((resource, index) => h("option", { value: index }, resource.label));
    const isShared = (resource) => resource.kind !== "renewable" || highest(resource) > 1;
    const shared = resources.flatMap((resource, index) => (isShared(resource) ? [index] : []));
    const together = h("option", { value: shared.slice(0, MOST_LOADS).join() }, "Crews and stocks");
    fill(this.#load, shared.length > 1 && together, options);
    if (shared.length === 1) this.#load.value = shared[0];
    this.#loadField.hidden = !resources.length;
  }

  #showLoads() {
    this.#gantt.loads = (this.#load.value.match(/\d+/g) ?? []).map((index) => this.#plan.resources[index]);
    this.#gantt.redraw();
  }

  #show() {
    const isTable = this.#grouping.value === "table";
    this.#chart.hidden = this.#zoom.hidden = isTable;
    this.#table.hidden = !isTable;
    this.#gantt.show(this.#plan, this.#grouping.value);
    this.#showLoads();
    this.#describe(this.#gantt.selected);
    this.#filter();
  }

  #filter() {
    const query = this.#search.value.trim();
    this.#found = query ? this.#plan.matching(query) : this.#plan.tasks;
    this.#gantt.matches = query ? new Set(this.#found) : null;
    this.#gantt.redraw();
    const total = number(this.#plan.tasks.length);
    const absent = this.#plan.tasks.length - this.#plan.present.length;
    const all = `${total} tasks${absent ? `, ${number(absent)} left out` : ""}`;
    fill(this.#count, query ? `${number(this.#found.length)} of ${total} tasks` : all);
    if (!this.#table.hidden) this.#tabulate();
  }

  #nextMatch() {
    const next = this.#found[(this.#found.indexOf(this.#gantt.selected) + 1) % this.#found.length];
    if (next) this.#gantt.goTo(next);
  }

  #tabulate() {
    const { time } = this.#plan;
    const cells = (task) =>
      task.present
        ? [time.point(task.start), time.point(task.end), time.length(task.duration), usages(task.requires), task.lateness ? time.length(task.lateness) : ""]
        : ["left out", "", "", "", ""];
    const rows = this.#found.slice(0, this.#tableRows).map((task) => [task.label, task.order, ...cells(task)]);
    const more = () => {
      this.#tableRows += 5 * PAGE;
      this.#tabulate();
    };
    const headings = ["Task", "Order", "Start", "End", "Work", "Requires", "Late by"];
    fill(this.#table, table(headings, rows), rows.length < this.#found.length && button("Show more", more));
  }

  #describe(task) {
    if (!task) return fill(this.#details, h("p", { class: "muted" }, "Select a task by click or arrow keys. Drag to pan; Ctrl and the wheel zoom."));
    if (!task.present) return fill(this.#details, h("h3", {}, task.label), h("p", {}, "Left out of this schedule."));
    const { time } = this.#plan;
    const paused = task.end - task.start - task.duration;
    const link = (id) => button(this.#plan.byId.get(id).label, () => this.goTo(id), { class: "link" });
    const pairs = [
      ["Id", task.name && task.id],
      ["Order", task.order],
      ["Start", time.point(task.start)],
      ["End", time.point(task.end)],
      ["Work", time.length(task.duration)],
      ["Paused", paused ? time.length(paused) : null],
      ["Due", task.due == null ? null : time.point(task.due)],
      ["Late by", task.lateness ? time.length(task.lateness) : null],
      ["Started before the re-plan", task.before && time.point(task.before.start)],
      ["Mode", task.mode],
      ...["Requires", "Provides", "Consumes", "Produces"].map((verb) => [verb, usages(task[verb.toLowerCase()])]),
      ["Predecessors", task.predecessors.map(link)],
    ];
    return fill(this.#details, h("h3", {}, task.label), facts(pairs));
  }
}
