// The stored problems and jobs.

import { get, remove } from "../api.js";
import { attempt, button, facts, faultList, fill, h, number, save, table } from "../dom.js";
import { badge, solve, timeLimit } from "./solving.js";

const LONGEST_SHOWN_DOCUMENT = 200_000;
const when = (moment) => new Date(moment).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
export const titleOf = (item) => item.name ?? `Problem ${(item.problem_id ?? item.id).slice(-8)}`;

async function pagedTable(path, filter, headings, cells) {
  const [place, errors, rows] = [h("section", { class: "card" }), h("div"), []];
  const load = async (cursor) => {
    const page = await get(`${path}?${new URLSearchParams({ ...filter, ...(cursor && { cursor }) })}`);
    rows.push(...page.items.map(cells));
    const more = page.next_cursor && button("Show more", () => attempt(errors, () => load(page.next_cursor)));
    fill(place, rows.length ? table(headings, rows) : h("p", {}, `There are no ${path} yet.`), more, errors);
  };
  await load();
  return place;
}

const jobTable = (filter) =>
  pagedTable("jobs", filter, ["Job", "State", "Objective", "Kind", "Created"], (job) => [
    h("a", { href: `#/jobs/${job.id}` }, titleOf(job)),
    badge(job),
    job.objectives.map((level) => number(level.value)).join("; "),
    job.parent_id ? "re-plan" : job.kind,
    when(job.created_at),
  ]);

export async function jobsView(page) {
  fill(page, h("h1", {}, "Jobs"), await jobTable({}));
}

export async function problemsView(page) {
  const list = await pagedTable("problems", {}, ["Problem", "Tasks", "Revision", "Changed"], (problem) => [
    h("a", { href: `#/problems/${problem.id}` }, titleOf(problem)),
    number(problem.task_count),
    number(problem.revision),
    when(problem.updated_at),
  ]);
  fill(page, h("h1", {}, "Problems"), list);
}

export const warningBox = (warnings) =>
  warnings.length > 0 && h("details", { class: "notice" }, h("summary", {}, `Notes on the input (${warnings.length})`), faultList(warnings));

export async function problemView(page, id) {
  const [stored, jobs] = await Promise.all([get(`problems/${id}`), jobTable({ problem_id: id })]);
  const [errors, limit, text] = [h("div"), timeLimit(), JSON.stringify(stored.problem, null, 2)];
  const run = (event) => {
    event.preventDefault();
    attempt(errors, () => solve(id, limit.options()));
  };
  const discard = async () => {
    if (!confirm("Delete this problem? Its jobs stay.")) return;
    await remove(`problems/${id}`);
    location.hash = "#/problems";
  };
  const actions = [
    h("button", { class: "primary" }, "Solve"),
    button("Download JSON", () => save(new Blob([text]), "problem.json")),
    button("Delete", () => attempt(errors, discard)),
  ];
  document.title = `${titleOf(stored)} · Ganttry`;
  fill(
    page,
    h("h1", {}, titleOf(stored)),
    errors,
    h(
      "form",
      { class: "card", onsubmit: run },
      facts([["Tasks", number(stored.task_count)], ["Revision", number(stored.revision)], ["Changed", when(stored.updated_at)]]),
      h("div", { class: "toolbar" }, limit.element, actions),
    ),
    warningBox(stored.warnings),
    jobs,
    text.length < LONGEST_SHOWN_DOCUMENT &&
      h("details", { class: "card" }, h("summary", {}, "The problem as JSON"), h("pre", { class: "scroll", tabindex: 0 }, text)),
  );
}
