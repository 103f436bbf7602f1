// Asks for a re-plan after a breakdown, and shows what a re-plan changed.

import { post } from "../api.js";
import { attempt, button, facts, field, h, number, select, table, words } from "../dom.js";
import { open, timeLimit } from "./solving.js";

const MOST_LISTED = 500;

export function replanForm(job, problem, plan) {
  const { time } = plan;
  const moment = (required) => h("input", { type: time.isDated ? "datetime-local" : "number", min: time.isDated ? null : 0, required });
  const read = (input) => (input.value === "" ? undefined : time.isDated ? input.value : Number(input.value));
  const [now, until, frozen, limit, errors] = [moment(true), moment(false), moment(false), timeLimit(), h("div")];
  if (time.isDated) now.value = time.local(0);
  const renewables = plan.resources.flatMap((each, index) => (each.kind === "renewable" ? [[index, each.label]] : []));
  const broken = select([["", "nothing"], ...renewables], (value) => (until.required = value !== ""));

  const breakdown = () => {
    const stop = { start: read(now), end: read(until), capacity: 0 };
    const others = problem.resources[broken.value].capacity_changes ?? [];
    return [{ op: "add", path: `/resources/${broken.value}/capacity_changes`, value: [...others, stop] }];
  };
  const submit = async () => {
    const patch = broken.value === "" ? undefined : breakdown();
    open(await post(`jobs/${job.id}/replan`, { revision: job.revision, now: read(now), frozen_until: read(frozen), patch, options: limit.options() }));
  };
  const onsubmit = (event) => {
    event.preventDefault();
    attempt(errors, submit);
  };
  return h(
    "details",
    { class: "card" },
    h("summary", {}, "Re-plan"),
    h("p", { class: "muted" }, "Work before the time now is taken to have gone to plan. The rest moves only where that pays."),
    h(
      "form",
      { class: "toolbar", onsubmit },
      field("Time now", now),
      field("Broken down", broken),
      field("until", until),
      field("Keep the plan until", frozen),
      limit.element,
      h("button", { class: "primary" }, "Re-plan"),
    ),
    errors,
  );
}

export function changes({ tasks, unchanged, measures }, plan, goTo) {
  const { time } = plan;
  const place = (placed) => (placed ? `${time.point(placed.start)} on ${placed.resources.join(", ") || "nothing"}` : "");
  const cells = ({ id, changes: kinds, shift, before, after }) => [
    after ? button(plan.byId.get(id).label, () => goTo(id), { class: "link" }) : id,
    kinds.join(", "),
    shift ? `${time.length(Math.abs(shift))} ${shift > 0 ? "later" : "earlier"}` : "",
    place(before),
    place(after),
  ];
  const differences = measures
    .filter(({ difference, resource }) => difference && !resource)
    .map(({ name, before, after }) => [words(name), `${number(before)} → ${number(after)}`]);
  const cut = tasks.length > MOST_LISTED ? ` The first ${MOST_LISTED} are listed.` : "";
  return h(
    "section",
    { class: "card", "aria-label": "What moved" },
    h("h2", {}, "What moved"),
    h("p", {}, `${number(tasks.length)} tasks changed, and ${number(unchanged)} did not.${cut}`),
    facts(differences),
    tasks.length > 0 && table(["Task", "Change", "Shift", "Before", "Now"], tasks.slice(0, MOST_LISTED).map(cells)),
  );
}
