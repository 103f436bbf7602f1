// Shows the view that the address names.

import { errorBox, fill, h } from "./dom.js";
import { jobView } from "./views/job.js";
import { jobsView, problemsView, problemView } from "./views/lists.js";
import { printView } from "./views/print.js";
import { startView } from "./views/start.js";

/** @type {[RegExp, (page: HTMLElement, id: string, left: AbortSignal) => Promise<unknown>][]} */
const ROUTES = [
  [/^#?\/?$/, startView],
  [/^#\/problems$/, problemsView],
  [/^#\/problems\/([\w-]+)$/, problemView],
  [/^#\/jobs$/, jobsView],
  [/^#\/jobs\/([\w-]+)$/, jobView],
  [/^#\/jobs\/([\w-]+)\/lists$/, printView],
];
let visit = new AbortController();

async function show() {
  visit.abort();
  visit = new AbortController();
  // A view that is still loading when the user leaves fills a page that is no longer shown.
  const page = h("main", { tabindex: -1 });
  document.querySelector("main")?.replaceWith(page);
  document.title = "Ganttry";
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === (location.hash || "#/") ? "page" : null;
  }
  const [pattern, view] = ROUTES.find(([each]) => each.test(location.hash)) ?? [];
  if (!view) return fill(page, h("h1", {}, "There is no such page"));
  scrollTo(0, 0);
  page.focus({ preventScroll: true });
  return view(page, pattern?.exec(location.hash)?.[1] ?? "", visit.signal).catch((error) =>
    page.prepend(errorBox(error)),
  );
}

addEventListener("hashchange", show);
show();
