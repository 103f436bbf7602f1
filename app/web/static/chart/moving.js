// Moves a task by pointer or by keys.

import { moveTo, waysOf } from "../model/moves.js";

const SNAP_PIXELS = 5;

/** Where it is now, or has been moved to. @param {Desk} desk @param {Task} task @returns {Move} */
export const placeOf = (desk, task) =>
  desk.moves.get(task.id) ?? { task: task.id, start: task.start, ...waysOf(task)[0] };

/**
 * Shifted by the pixels, and onto that row if it can take it.
 * @param {Viewport} view @param {Desk} desk @param {Task} task @param {number} x Of its start.
 * @param {Row | undefined} row
 */
export function dragged(view, desk, task, x, row) {
  const [own, { time }, id] = [placeOf(desk, task), desk.plan, row?.resource?.id ?? ""];
  const ways = [own, ...waysOf(task)].filter(({ resources }) => resources.includes(id));
  const { mode, resources } = ways.find((way) => way.mode === own.mode) ?? ways[0] ?? own;
  const isStraight = Math.abs(x - view.x(own.start)) < SNAP_PIXELS;
  const tick = isStraight ? own.start : time.rounded(view.tick(x), time.step(SNAP_PIXELS / view.scale));
  return moveTo(desk, task, { mode, resources }, tick);
}

/**
 * One step along in time, or across to its next alternative.
 * @param {Viewport} view @param {Desk} desk @param {Task} task @param {number} along @param {number} across
 */
export function nudged(view, desk, task, along, across) {
  const [own, ways, { time }] = [placeOf(desk, task), waysOf(task), desk.plan];
  const index = ways.findIndex(({ mode, resources }) => mode === own.mode && resources.join() === own.resources.join());
  const step = time.step(SNAP_PIXELS / view.scale);
  const tick = along ? time.rounded(own.start + along * step, step) : own.start;
  return moveTo(desk, task, ways[(index + across + ways.length) % ways.length], tick, along < 0 ? step : 0);
}
