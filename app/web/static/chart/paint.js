// Draws the part of the Gantt chart that is in view.

import { endOf } from "../model/moves.js";
import { firstWhere, within, without } from "../model/sorted.js";
import { AXIS_HEIGHT, paintAxis, paintDowntime, paintGrid } from "./axis.js";
import * as marks from "./marks.js";
import { ROW_PADDING } from "./rows.js";

const BAR_MARGIN = 2;
const FADED = 0.2;

/**
 * @typedef {object} Scene
 * @property {Viewport} view @property {Desk} desk @property {Row[]} rows
 * @property {Task | null} selected
 * @property {Set<Task> | null} matches The others fade.
 * @property {Task[]} chain @property {Set<string>} clashing
 * @property {Move | null} dragged
 * @property {number} scroll @property {number} height
 */
/** @typedef {Row & {y: number}} ShownRow */

/** @param {Pen} pen @param {Scene} scene */
export function paintGantt(pen, scene) {
  const { view, desk, scroll, height, selected, chain } = scene;
  const rows = scene.rows
    .slice(
      firstWhere(scene.rows, (row) => row.top + row.height > scroll),
      firstWhere(scene.rows, (row) => row.top > scroll + height),
    )
    .map((row) => ({ ...row, y: AXIS_HEIGHT + row.top - scroll }));
  const axis = view.axis(desk.plan.time);
  for (const row of rows) paintDowntime(pen, view, row.resource, row.y, row.height);
  paintGrid(pen, view, axis, 0, height);
  for (const row of rows) paintRow(pen, scene, row);
  paintChain(pen, scene);
  paintMoves(pen, scene, rows);
  // A row of an order has its own due date.
  const due = (selected ?? chain.at(-1))?.due;
  if (rows.some((row) => row.resource) && due != null) marks.due(pen, view.x(due), AXIS_HEIGHT, 0, height);
  if (desk.now > 0) marks.now(pen, view.x(desk.now), AXIS_HEIGHT, 0, height);
  pen.clearRect(0, 0, view.left, height);
  for (const row of rows) paintLabel(pen, view, row);
  paintAxis(pen, view, axis);
  if (scene.dragged) {
    const label = desk.plan.time.point(scene.dragged.start);
    marks.tag(pen, label, Math.min(view.x(scene.dragged.start), view.width - pen.measureText(label).width - 10), 18);
  } else if (desk.now > 0 && desk.now >= view.from) marks.tag(pen, "Now", view.x(desk.now) - 17, 19);
}

/** @param {Pen} pen @param {Viewport} view @param {ShownRow} row */
function paintLabel(pen, view, row) {
  const bottom = row.y + row.height - 0.5;
  const y = Math.min(Math.max(row.y, AXIS_HEIGHT) + 17, bottom - 12);
  const label = row.isLate ? `late: ${row.label}` : row.label;
  marks.text(pen, row.isLate ? marks.ALERT : marks.INK, label, 2, y, view.left - 5);
  marks.line(pen, marks.GRID, [
    [0, bottom],
    [view.width, bottom],
  ]);
}

/** @param {Pen} pen @param {Scene} scene @param {ShownRow} row */
function paintRow(pen, scene, row) {
  const { view, matches } = scene;
  const height = row.laneHeight - 2 * BAR_MARGIN;
  row.lanes.forEach((lane, index) => {
    const y = row.y + ROW_PADDING + index * row.laneHeight + BAR_MARGIN;
    if (y + height < AXIS_HEIGHT || y > scene.height) return;
    // The bars just outside may reach in, by a stay or a setup.
    const first = Math.max(0, firstWhere(lane, (bar) => bar.end >= view.from) - 1);
    const bars = lane.slice(first, firstWhere(lane, (bar) => bar.start > view.to) + 1);
    for (const bar of bars) {
      pen.globalAlpha = (matches && !matches.has(bar.task)) || scene.desk.moves.has(bar.task.id) ? FADED : 1;
      paintSetup(pen, view, bar, row.resource?.idle_times ?? [], y, height);
      if (!bar.sets_up) paintBar(pen, scene, bar, y, height);
    }
    pen.globalAlpha = 1;
    for (const bar of within(bars, view.from, view.to)) if (!bar.sets_up) paintEmphasis(pen, scene, bar, y, height);
  });
  if (row.due != null) marks.due(pen, view.x(row.due), row.y + 1, 0, row.height - 2);
}

/** @param {Pen} pen @param {Viewport} view @param {Bar} bar @param {Stretch[]} idle @param {number} y @param {number} height */
function paintSetup(pen, view, bar, idle, y, height) {
  for (const [start, end] of bar.sets_up ? bar.segments : (bar.setup ?? [])) {
    const breaks = within(idle, start, end).filter((each) => each.start > start && each.end < end);
    for (const part of without({ start, end }, breaks))
      marks.setup(pen, view.x(part.start), y, view.x(part.end) - view.x(part.start), height);
  }
}

/** @param {Pen} pen @param {Scene} scene @param {Bar} bar @param {number} y @param {number} height */
function paintBar(pen, { view, desk }, { task, start, end, segments, stays_until: stays }, y, height) {
  if (start === end) {
    marks.milestone(pen, view.x(start), y, 0, height);
    return;
  }
  if (stays) marks.stay(pen, view.x(end), y, view.x(stays) - view.x(end), height);
  const progress = desk.progressOf(task);
  const isDone = progress === "done" || (progress === "suspended" && end <= desk.now);
  let widest = { x: 0, width: 0 };
  segments.forEach(([from, to], index) => {
    const [x, width] = [view.x(from), view.x(to) - view.x(from)];
    if (index) {
      const paused = view.x(segments[index - 1][1]);
      marks.pause(pen, paused, y, x - paused, height);
    }
    (isDone ? marks.done : marks.work)(pen, x, y, width, height, task.hue);
    if (task.lateness) marks.late(pen, x, y, width, height);
    const left = Math.max(x, view.left);
    if (x + width - left > widest.width) widest = { x: left, width: x + width - left };
  });
  if (height > 12 && widest.width > 10) paintCaption(pen, task, isDone, widest.x + 3, y + height / 2, widest.width - 4);
}

/**
 * Order numbers differ in their ends, so it is the end that a narrow bar keeps.
 * @param {Pen} pen @param {Task} task @param {boolean} isDone @param {number} x @param {number} y @param {number} room
 */
function paintCaption(pen, task, isDone, x, y, room) {
  const short = task.order && task.label !== task.title ? task.order : task.title;
  const texts = [task.label, short, ...(short.match(/\d+$/) ?? [])].flatMap((text) =>
    isDone ? [`✓ ${text}`, text] : [text],
  );
  const fitting = texts.find((text) => pen.measureText(text).width <= room);
  if (!fitting && room <= 36) {
    pen.font = marks.SMALL_FONT;
    const last = texts[texts.length - 1];
    if (pen.measureText(last).width <= room + 2) marks.text(pen, isDone ? marks.MUTED : marks.INK, last, x - 1, y);
    pen.font = marks.FONT;
  } else marks.text(pen, isDone ? marks.MUTED : marks.INK, fitting ?? short, x, y, room);
}

/** @param {Viewport} view @param {Stretch} stretch @param {number} y @param {number} height @returns {[number, number, number, number]} */
const box = (view, { start, end }, y, height) => [view.x(start), y, Math.max(2, view.x(end) - view.x(start)), height];

/** @param {Pen} pen @param {Scene} scene @param {Bar} bar @param {number} y @param {number} height */
function paintEmphasis(pen, { view, desk, selected, clashing, matches }, bar, y, height) {
  const [{ task }, own] = [bar, box(view, bar, y, height)];
  if (desk.moves.has(task.id)) return;
  if (task.before && (!matches || matches.has(task))) marks.moved(pen, ...own);
  if (clashing.has(task.id)) marks.clash(pen, ...own);
  if (task === selected) {
    if (task.before) marks.outline(pen, ...box(view, task.before, y, height), marks.MUTED, [2, 3]);
    marks.outline(pen, ...own);
  } else if (selected?.predecessors.includes(task.id)) marks.outline(pen, ...own, marks.INK, [2, 2]);
  if (desk.isPinned(task)) marks.pin(pen, ...own);
}

/** A line from each task of the chain to the next. @param {Pen} pen @param {Scene} scene */
function paintChain(pen, { view, chain, rows, scroll }) {
  const heights = chain.map((task) => {
    const row = rows.find(
      (each) =>
        (!each.resource || each.resource.id === task.resources[0]) && each.bars.some((bar) => bar.task === task),
    );
    const lane = row?.lanes.findIndex((each) => each.some((bar) => bar.task === task)) ?? 0;
    return row ? AXIS_HEIGHT + row.top - scroll + ROW_PADDING + (lane + 0.5) * row.laneHeight : Number.NaN;
  });
  chain.slice(1).forEach((task, index) => {
    const [from, to] = [view.x(Math.min(task.start, chain[index].end)), view.x(task.start)];
    marks.line(
      pen,
      marks.INK,
      [
        [from, heights[index]],
        [from, heights[index + 1]],
        [to, heights[index + 1]],
      ],
      { width: 1.5 },
    );
  });
}

/** Moved tasks in their new places. @param {Pen} pen @param {Scene} scene @param {ShownRow[]} rows */
function paintMoves(pen, { view, desk, dragged, clashing }, rows) {
  const moves = new Map([...desk.moves, ...(dragged ? [/** @type {const} */ ([dragged.task, dragged])] : [])]);
  for (const move of moves.values()) {
    const [task] = desk.plan.tasksOf([move.task]);
    const stretch = { start: move.start, end: endOf(desk.plan, task, move) };
    for (const row of rows) {
      if (row.resource ? !move.resources.includes(row.resource.id) : !row.bars.some((bar) => bar.task === task))
        continue;
      const [x, y, width, height] = box(
        view,
        stretch,
        row.y + ROW_PADDING + BAR_MARGIN,
        row.laneHeight - 2 * BAR_MARGIN,
      );
      marks.work(pen, x, y, width, height, task.hue);
      paintCaption(pen, task, false, x + 3, y + height / 2, width - 4);
      (clashing.has(task.id) && move !== dragged ? marks.clash : marks.outline)(pen, x, y, width, height);
      marks.pin(pen, x, y, width, height);
    }
  }
}
