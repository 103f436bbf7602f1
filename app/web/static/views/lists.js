// The stored problems and jobs.

import { get, getPage, remove } from "../api.js";
import { attempt, button, facts, fill, form, h, save, table, toolbar } from "../dom.js";
import { roleOf, rootOf, taken } from "../model/history.js";
import { number } from "../model/words.js";
import { badge, roleBadge, solve, timeLimit, titleOf, warningBox, when } from "./solving.js";

const LONGEST_SHOWN_DOCUMENT = 200_000;

/** @param {string} path @param {Record<string, string>} filter @param {(items: any[]) => Child} show */
async function paged(path, filter, show) {
  const [place, errors] = [h("section", { class: "card" }), h("div")];
  /** @param {unknown[]} earlier @param {string} [cursor] */
  const load = async (earlier, cursor) => {
    const page = await getPage(path, filter, cursor);
    const items = [...earlier, ...page.items];
    const more = page.next_cursor && button("Show more", () => attempt(errors, () => load(items, page.next_cursor)));
    fill(place, items.length ? show(items) : h("p", {}, `There are no ${path} yet.`), more, errors);
  };
  await load([]);
  return place;
}

/** Each plan with its re-plans under it, the oldest first. @param {Job[]} jobs The newest first. */
export function jobTable(jobs, isWhole = true) {
  const names = new Map(jobs.map((job) => [job.id, titleOf(job)]));
  const rows = [...Map.groupBy(jobs, rootOf)].flatMap(([root, own]) => {
    // A list that reaches back to the first job has all that came of it.
    const showsRoles = isWhole && own.length > 1 && names.has(root);
    return own
      .toReversed()
      .map((job, index) => [
        h("a", { href: `#/jobs/${job.id}`, class: index ? "below" : null }, titleOf(job)),
        showsRoles ? roleBadge(roleOf(job, taken(own)[0])) : job.kind === "windows" && "windows",
        job.parent_id && (names.get(job.parent_id) ?? "an earlier plan"),
        badge(job),
        when(job.created_at),
      ]);
  });
  return table(["Job", "Role", "Made from", "State", "Created"], rows);
}

/** @param {HTMLElement} page */
export async function jobsView(page) {
  fill(page, h("h1", {}, "Jobs"), await paged("jobs", {}, jobTable));
}

/** @param {HTMLElement} page */
export async function problemsView(page) {
  /** @param {Schemas["ProblemSummary"]} problem */
  const cells = (problem) => [
    h("a", { href: `#/problems/${problem.id}` }, titleOf(problem)),
    number(problem.task_count),
    number(problem.revision),
    when(problem.updated_at),
  ];
  const list = await paged("problems", {}, (items) =>
    table(["Problem", "Tasks", "Revision", "Changed"], items.map(cells)),
  );
  fill(page, h("h1", {}, "Problems"), list);
}

/** @param {HTMLElement} page @param {string} id */
export async function problemView(page, id) {
  /** @type {[Schemas["StoredProblem"], HTMLElement]} */
  const [stored, jobs] = await Promise.all([
    get(`problems/${id}`),
    paged("jobs", { problem_id: id }, (items) => jobTable(items, false)),
  ]);
  const [errors, limit, text] = [h("div"), timeLimit(), JSON.stringify(stored.problem, null, 2)];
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
  const summary = facts([
    ["Tasks", number(stored.task_count)],
    ["Revision", number(stored.revision)],
    ["Changed", when(stored.updated_at)],
  ]);
  document.title = `${titleOf(stored)} · Ganttry`;
  fill(
    page,
    h("h1", {}, titleOf(stored)),
    errors,
    h(
      "section",
      { class: "card" },
      form(() => solve(id, limit), summary, toolbar(limit.element, actions)),
    ),
    warningBox(stored.warnings),
    jobs,
    text.length < LONGEST_SHOWN_DOCUMENT &&
      h(
        "details",
        { class: "card" },
        h("summary", {}, "The problem as JSON"),
        h("pre", { class: "scroll", tabindex: 0 }, text),
      ),
  );
}
