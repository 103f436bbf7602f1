// Where a task can be moved, and what a move breaks.

import { post } from "../api.js";
import { covered, within } from "./sorted.js";
import { listed } from "./words.js";

/** @param {Id | {resource: Id}} usage */
const idOf = (usage) => String(typeof usage === "object" ? usage.resource : usage);

/** @typedef {Pick<Move, "mode" | "resources">} Way */

/** Its present way first, then each with one alternative or the mode changed. @param {Task} task @returns {Way[]} */
export function waysOf({ given, mode, resources, parts }) {
  const ways = [{ mode: mode ?? null, resources }];
  const modes = given.modes?.length ? given.modes : [null];
  for (const each of parts ? [] : modes) {
    const groups = [...(given.requires ?? []), ...(each?.requires ?? [])].map((usage) => {
      const isChoice = typeof usage === "object" && "choose" in usage;
      const options = isChoice ? usage.choose.map(idOf) : [idOf(usage)];
      const used = options.filter((id) => resources.includes(id));
      return { options, picked: used.length ? used : options.slice(0, isChoice ? (usage.min ?? 1) : 1) };
    });
    const own = { mode: each && String(each.id), resources: [...new Set(groups.flatMap(({ picked }) => picked))] };
    if (own.mode !== ways[0].mode) ways.push(own);
    for (const { options, picked } of groups) {
      for (const id of options.filter((option) => picked.length && !own.resources.includes(option))) {
        ways.push({ ...own, resources: own.resources.map((other) => (other === picked[0] ? id : other)) });
      }
    }
  }
  return ways;
}

/** @param {Plan} plan @param {string[]} resources */
const idleOf = (plan, resources) =>
  covered(plan.renewables.filter(({ id }) => resources.includes(id)).flatMap((each) => each.idle_times));

/**
 * A move to the first working time from `tick` on, or `backward` to the last before it.
 * @param {Desk} desk @param {Task} task @param {Way} way @param {number} tick @returns {Move}
 */
export function moveTo({ plan, now }, task, way, tick, backward = 0) {
  const idle = idleOf(plan, way.resources);
  /** @param {number} time */
  const breakAt = (time) => within(idle, time, time).find(({ end }) => end > time);
  const wanted = Math.max(now, backward ? (breakAt(tick)?.start ?? tick + backward) - backward : tick);
  return { task: task.id, ...way, start: breakAt(wanted)?.end ?? wanted };
}

/** Where it would end, if its work takes as long as now. @param {Plan} plan @param {Task} task @param {Move} move */
export function endOf(plan, task, { start, resources }) {
  let end = start + task.duration;
  for (const idle of idleOf(plan, resources)) if (idle.end > start && idle.start < end) end += idle.end - idle.start;
  return end;
}

/** @param {Schemas["ScheduledTask"] | Schemas["AbsentTask"]} task @param {Move | undefined} move */
function restated(task, move) {
  if (!move || !task.present) return task;
  const { id, start, provides, consumes, produces, duration, requires = [] } = task;
  if (task.parts) {
    return {
      id,
      mode: task.mode,
      parts: task.parts.map((part) => ({
        start: part.start + move.start - start,
        duration: part.duration,
        requires: part.requires,
      })),
    };
  }
  if (move.mode !== (task.mode ?? null)) return { id, start: move.start, mode: move.mode, requires: move.resources };
  const kept = move.resources.flatMap(
    (name) => /** @type {(Usage | string)[]} */ (requires.filter((use) => use.resource === name)),
  );
  const added = move.resources.filter((name) => !requires.some((use) => use.resource === name));
  return {
    id,
    start: move.start,
    mode: move.mode,
    duration,
    requires: [...kept, ...added],
    provides,
    consumes,
    produces,
  };
}

/** @type {WeakMap<Plan, Promise<Violation[]>>} */
const standing = new WeakMap();

/**
 * What the moves break, by the service's checker. The past may break rules too, which is no news.
 * @param {Desk} desk @returns {Promise<{message: string, tasks: string[]}[]>}
 */
export async function breaches({ job, plan, moves }) {
  /** @param {Map<string, Move>} made @returns {Promise<Violation[]>} */
  const check = async (made) => {
    const tasks = plan.schedule.tasks.map((task) => restated(task, made.get(task.id)));
    const address = `problems/${job.problem_id}/check?revision=${job.revision}`;
    return (await post(address, { tasks, setups: plan.schedule.setups })).violations;
  };
  const earlier = standing.get(plan) ?? check(new Map());
  const [before, after] = await Promise.all([earlier, check(moves)]);
  standing.set(plan, earlier);
  const known = new Set(before.map(({ message }) => message));
  const found = after
    .filter(({ message }) => !known.has(message))
    .map((each) => ({ ...each, message: phrased(plan, each) }));
  return [...new Map(found.map((each) => [each.message, each])).values()];
}

/** The checker speaks of ticks and ids. @param {Plan} plan @param {Violation} violation */
function phrased(plan, { rule, path, tasks, message }) {
  const names = plan.tasksOf(tasks).map((task) => task.label);
  const resource = [...plan.resources.values()][Number(/^\/resources\/(\d+)/.exec(path)?.[1])]?.label;
  const [all, last] = [listed(names).join(""), names.at(-1)];
  const sentences = {
    capacity: names.length > 1 ? `${all} need ${resource} at the same time` : `${resource} is not there for ${all}`,
    load: `${all} cannot share ${resource} like this`,
    precedence: `${last} does not keep its link to ${names[0]}`,
    setup: `${last} leaves no time for its setup${resource ? ` on ${resource}` : ""}`,
    no_gaps: `${resource} stands still before ${last}`,
    stock: `${resource} runs out or over`,
    release: `${last} starts before it is released`,
    deadline: `${last} ends after its deadline`,
    fixed_start: `${last} has another fixed start, which the pin overrules`,
    idle_time: `${last} starts outside working hours`,
    interruptible: `${last} runs into a break, and may not pause`,
    max_span: `${last} is drawn out for too long`,
  };
  return new Map(Object.entries(sentences)).get(rule) ?? plan.named(message);
}
