// Draws the part of the Gantt chart that is in view.

import * as marks from "./marks.js";
import { firstWhere, ROW_PADDING, within } from "./rows.js";

export const AXIS_HEIGHT = 26;
const BAR_MARGIN = 2;
const FADED = 0.22;

export function paintGantt(pen, scene) {
  const { view, plan, layout, scroll, height } = scene;
  const rows = layout.rows
    .slice(
      firstWhere(layout.rows, (row) => row.top + row.height > scroll),
      firstWhere(layout.rows, (row) => row.top > scroll + height),
    )
    .map((row) => ({ ...row, y: AXIS_HEIGHT + row.top - scroll }));
  const axis = view.marks(plan.time);
  for (const row of rows) paintDowntime(pen, view, row.resource, row.y, row.height);
  paintGrid(pen, view, axis, height);
  for (const row of rows) paintRow(pen, scene, row);
  // A row of an order has its own due date.
  const showsResources = rows.some((row) => row.resource);
  if (showsResources && scene.selected?.due != null) marks.due(pen, view.x(scene.selected.due), AXIS_HEIGHT, 0, height);
  pen.clearRect(0, 0, view.left, height);
  for (const row of rows) paintLabel(pen, view, row);
  paintAxis(pen, view, axis, plan.time.caption(Math.max(0, view.from)));
}

export function paintGrid(pen, view, axis, height) {
  for (const { tick, isMajor } of axis) {
    const x = Math.round(view.x(tick)) + 0.5;
    marks.line(pen, isMajor ? "#c3c9d2" : marks.GRID, [[x, 0], [x, height]]);
  }
}

export function paintDowntime(pen, view, resource, y, height) {
  for (const [mark, spans] of [[marks.idle, resource?.idle_times], [marks.stop, resource?.stops]]) {
    for (const { start, end } of within(spans ?? [], view.from, view.to)) {
      mark(pen, view.x(start), y, view.x(end) - view.x(start), height);
    }
  }
}

function paintAxis(pen, view, axis, caption) {
  pen.clearRect(0, 0, view.width, AXIS_HEIGHT);
  marks.text(pen, marks.INK, caption, 8, 11);
  const captionEnd = pen.measureText(caption).width + 14;
  for (const { tick, label, isMajor } of axis) {
    const x = Math.round(view.x(tick)) + 0.5;
    marks.line(pen, marks.MUTED, [[x, AXIS_HEIGHT - 6], [x, AXIS_HEIGHT]]);
    pen.font = isMajor ? `600 ${marks.FONT}` : marks.FONT;
    const half = pen.measureText(label).width / 2;
    if (x - half > captionEnd && x + half < view.width) marks.text(pen, isMajor ? marks.INK : marks.MUTED, label, x - half, 11);
  }
  marks.line(pen, marks.MUTED, [[0, AXIS_HEIGHT - 0.5], [view.width, AXIS_HEIGHT - 0.5]]);
}

function paintLabel(pen, view, row) {
  const bottom = row.y + row.height - 0.5;
  const y = Math.min(Math.max(row.y, AXIS_HEIGHT) + 17, bottom - 12);
  const label = row.isLate ? `late: ${row.label}` : row.label;
  marks.text(pen, row.isLate ? marks.ALERT : marks.INK, label, 8, y, view.left - 12);
  marks.line(pen, marks.GRID, [[0, bottom], [view.width, bottom]]);
}

function paintRow(pen, scene, row) {
  const { view } = scene;
  const height = row.laneHeight - 2 * BAR_MARGIN;
  for (const { start, end } of within(row.setups ?? [], view.from, view.to)) {
    marks.setup(pen, view.x(start), row.y + ROW_PADDING + BAR_MARGIN, view.x(end) - view.x(start), height);
  }
  row.lanes.forEach((lane, index) => {
    const y = row.y + ROW_PADDING + index * row.laneHeight + BAR_MARGIN;
    if (y + height < AXIS_HEIGHT || y > scene.height) return;
    const tasks = within(lane, view.from, view.to);
    for (const task of tasks) paintTask(pen, scene, task, y, height);
    pen.globalAlpha = 1;
    for (const task of tasks) paintEmphasis(pen, scene, task, y, height);
  });
  if (row.due != null) marks.due(pen, view.x(row.due), row.y + 1, 0, row.height - 2);
}

function paintTask(pen, { view, matches }, task, y, height) {
  pen.globalAlpha = matches && !matches.has(task) ? FADED : 1;
  if (task.start === task.end) return marks.milestone(pen, view.x(task.start), y, 0, height);
  let widest = { x: 0, width: 0 };
  task.segments.forEach(([start, end], index) => {
    const [x, width] = [view.x(start), view.x(end) - view.x(start)];
    if (index) {
      const paused = view.x(task.segments[index - 1][1]);
      marks.pause(pen, paused, y, x - paused, height);
    }
    marks.work(pen, x, y, width, height, task.hue);
    if (task.lateness) marks.late(pen, x, y, width, height);
    const left = Math.max(x, view.left);
    if (x + width - left > widest.width) widest = { x: left, width: x + width - left };
  });
  const room = widest.width - 6;
  if (height > 12 && room > 6 && (room > 30 || pen.measureText(task.label).width <= room)) {
    marks.text(pen, marks.INK, task.label, widest.x + 3, y + height / 2, room);
  }
}

function paintEmphasis(pen, { view, selected }, task, y, height) {
  const box = ({ start, end }) => [view.x(start), y, Math.max(2, view.x(end) - view.x(start)), height];
  if (task.before) marks.moved(pen, ...box(task));
  if (task === selected) {
    if (task.before) marks.outline(pen, ...box(task.before), marks.MUTED, [2, 3]);
    marks.outline(pen, ...box(task));
  } else if (selected?.predecessors.includes(task.id)) marks.outline(pen, ...box(task), marks.INK, [2, 2]);
}
