// The moves and marks that wait for a re-plan, what they break, and the pins that hold.

import { attempt, button, faultList, fill, form, h, link, toolbar } from "../../dom.js";
import { breaches } from "../../model/moves.js";
import { listed } from "../../model/words.js";
import { open } from "../solving.js";

export class Pending {
  #said = h("section", { class: "notice pending", "aria-label": "Not yet planned", hidden: true });
  #broken = h("div", { role: "status" });
  #pins = h("section", { class: "card", "aria-label": "Pins", hidden: true });
  element = [this.#pins, this.#said];
  #checks = 0;

  /** @param {(tasks: Set<string>) => void} onclash @param {(task: Task) => void} goTo */
  constructor(onclash, goTo) {
    this.onclash = onclash;
    this.goTo = goTo;
  }

  /** @param {Desk} desk */
  follow(desk) {
    desk.addEventListener("change", () => this.#show(desk));
    this.#show(desk);
  }

  /** @param {Desk} desk */
  #show(desk) {
    const { plan, moves, unpinned, actuals } = desk;
    /** @param {string} id */
    const named = (id) => plan.tasksOf([id]).map((task) => link(task.label, () => this.goTo(task)));
    /** @param {{start: number, resources: string[]}} placed */
    const place = ({ start, resources }) =>
      `${plan.time.point(start)}${resources.length ? ` on ${resources.map(plan.resourceName).join(", ")}` : ""}`;
    const lines = [
      ...[...moves.values()].map((move) => [named(move.task), ` pinned at ${place(move)}`]),
      ...[...unpinned].map((id) => [named(id), " no longer pinned"]),
      ...plan
        .tasksOf([...actuals.keys()])
        .map((task) => [named(task.id), ` ${desk.progressOf(task).replace("waiting", "not started")}`]),
    ];
    const actions = h(
      "div",
      { class: "aside" },
      button("Undo", () => desk.undo()),
      h("button", { class: "primary" }, moves.size ? "Re-plan around it" : "Re-plan with this"),
    );
    const summary = h("span", { class: "answer" }, h("strong", {}, "Not yet planned: "), listed(lines.toReversed()));
    fill(
      this.#said,
      form(async () => open(await desk.replan()), toolbar(summary, actions), this.#broken),
    ).hidden = !lines.length;

    const pinned = plan.tasks.filter((task) => desk.isPinned(task) && !moves.has(task.id));
    /** @param {Task} task */
    const lift = (task) =>
      button("Lift", () => desk.add({ kind: "unpin", task: task.id }), {
        "aria-label": `Lift the pin of ${task.label}`,
      });
    const rows = pinned.map((task) => toolbar(h("span", {}, named(task.id), ` ${place(task)}`), lift(task)));
    fill(this.#pins, h("h2", {}, "Pins"), rows).hidden = !rows.length;
    attempt(this.#broken, () => this.#check(desk));
  }

  /** @param {Desk} desk */
  async #check(desk) {
    const own = ++this.#checks;
    const found = desk.moves.size ? await breaches(desk) : [];
    // A later move has overtaken this one.
    if (own !== this.#checks) return;
    this.onclash(new Set(found.flatMap(({ tasks }) => tasks)));
    const list = faultList(found.map(({ message }) => ({ message })));
    fill(
      this.#broken,
      desk.moves.size > 0 &&
        (found.length
          ? [h("strong", { class: "late" }, "Until the rest is re-planned:"), list]
          : "That breaks nothing."),
    );
  }
}
