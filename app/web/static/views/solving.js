// What the views that start a job share.

import { post } from "../api.js";
import { field, h } from "../dom.js";

export function timeLimit() {
  const input = h("input", { type: "number", value: 10, min: 0.1, step: "any", required: true });
  return { element: field("Time limit in seconds", input), options: () => ({ time_limit: Number(input.value) }) };
}

export const open = (job) => (location.hash = `#/jobs/${job.id}`);

export async function solve(problemId, options) {
  open(await post("jobs", { problem_id: problemId, options }));
}

export function badge({ state, status }) {
  const word = state === "succeeded" && status ? status : state;
  return h("span", { class: `badge ${word}` }, word);
}
