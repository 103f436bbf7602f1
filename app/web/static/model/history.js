// The jobs of one plan: its first, the re-plans that were taken, and the what-ifs.

import { all, get } from "../api.js";

/** @param {Job} job */
export const rootOf = (job) => job.root_id ?? job.id;

/** @param {Job} job */
export const hasEnded = (job) => !["queued", "running"].includes(job.state);

/** Those that were the current plan at some time, the latest first. @param {Job[]} jobs */
export function taken(jobs) {
  /** @param {Job} job */
  const since = (job) => Date.parse(job.adopted_at ?? job.created_at);
  return jobs.filter((job) => job.adopted_at || !job.parent_id).sort((a, b) => since(b) - since(a));
}

/** @param {Job} job @param {Job | undefined} current */
export const roleOf = (job, current) =>
  job.id === current?.id ? "current plan" : job.adopted_at || !job.parent_id ? "earlier plan" : "what-if";

/** The newest first. @param {Job} job @returns {Promise<Job[]>} */
export async function historyOf(job) {
  const root = rootOf(job);
  /** @type {Job[]} */
  const jobs = await all("jobs", { root_id: root });
  if (jobs.some((each) => each.id === root)) return jobs;
  // The first job may be deleted.
  return jobs.concat(root === job.id ? job : await get(`jobs/${root}`).catch(() => []));
}
