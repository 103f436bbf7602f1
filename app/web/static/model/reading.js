// Fetches what a plan is made of.

import { get } from "../api.js";
import { Plan } from "./plan.js";

/**
 * A job outlives its problem, and a re-plan solves one that is derived from the user's own.
 * @param {Job} job @returns {Promise<{own: Problem, solved: Problem, warnings: Fault[]}>}
 */
export async function problemsOf(job) {
  const stored = await get(`problems/${job.problem_id}?revision=${job.revision}`).catch(() => null);
  const solved = job.parent_id || !stored ? await get(`jobs/${job.id}/problem`) : stored.problem;
  return { own: stored?.problem ?? solved, solved, warnings: stored?.warnings ?? [] };
}

/** @param {Job} job @param {{own: Problem, solved: Problem}} problems @param {Schedule} schedule */
export async function readPlan(job, { own, solved }, schedule) {
  const [usage, lists] = await Promise.all(["usage", "work-lists"].map((part) => get(`jobs/${job.id}/${part}`)));
  return new Plan(own, solved, schedule, usage, lists);
}
