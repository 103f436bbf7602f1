// What the views that start or list jobs share.

import { post } from "../api.js";
import { faultList, field, h } from "../dom.js";
import { recall, remember } from "../model/memory.js";

export function timeLimit() {
  const input = h("input", { type: "number", value: recall("time-limit", 10), min: 0.1, step: "any", required: true });
  return { element: field("Time limit in seconds", input), input };
}

/** @param {{id: string}} job */
export function open({ id }) {
  const hash = `#/jobs/${id}`;
  if (location.hash === hash) dispatchEvent(new HashChangeEvent("hashchange"));
  else location.hash = hash;
}

/** @param {string} problemId @param {ReturnType<typeof timeLimit>} limit */
export async function solve(problemId, { input }) {
  const job = await post("jobs", { problem_id: problemId, options: { time_limit: Number(input.value) } });
  remember("time-limit", Number(input.value));
  open(job);
}

/** @param {Job} job */
export function badge({ state, status }) {
  const word = state === "succeeded" && status ? status : state;
  return h("span", { class: `badge ${word}` }, word);
}

/** @param {string} role */
export const roleBadge = (role) => h("span", { class: `role ${role.split(" ")[0]}` }, role);

/** @param {{id: string, name: string | null, problem_id?: string}} item */
export const titleOf = (item) => item.name ?? `Problem ${(item.problem_id ?? item.id).slice(-8)}`;

/** @param {string} moment */
export const when = (moment) => new Date(moment).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** @param {Fault[]} warnings */
export const warningBox = (warnings) =>
  warnings.length > 0 &&
  h(
    "details",
    { class: "notice quiet" },
    h("summary", {}, `Notes on the input (${warnings.length})`),
    faultList(warnings),
  );

/** The query for a file with settings such as "timezone=Europe/Berlin". @param {File} file @param {string} text */
export function fileQuery(file, text) {
  const pairs = text
    .split(/[\s;]+(?=\w+=)/)
    .map((pair) => pair.trim())
    .filter(Boolean)
    .map((pair) => pair.split(/=(.*)/, 2));
  const unfinished = pairs.find((pair) => pair.length < 2);
  if (unfinished) throw new Error(`Write the setting ${unfinished[0]} as name=value.`);
  return new URLSearchParams([["filename", file.name], ...pairs]);
}
