// Shrinks nights and weekends, so that the chart's width goes to the work.

import { covered, firstWhere, without } from "../model/sorted.js";

/** The share of the working time that all folds together keep. */
const KEPT = 0.04;
const SHORTEST_IN_DAYS = 1 / 8;

/** Maps ticks to places along the axis, and back. */
export class Fold {
  /** @param {Stretch[]} folded @param {number} end */
  constructor(folded = [], end = 1) {
    const open = folded.reduce((rest, each) => rest - (each.end - each.start), end);
    let saved = 0;
    this.folds = folded.map(({ start, end }) => {
      const [place, width] = [start - saved, Math.min(end - start, (KEPT * open) / Math.max(8, folded.length))];
      saved += end - start - width;
      return { start, end, place, width };
    });
  }

  /** @param {number} tick */
  #before = (tick) => this.folds[firstWhere(this.folds, (fold) => fold.start >= tick) - 1];
  /** @param {number} tick */
  hides = (tick) => this.#before(tick)?.end > tick;

  /** @param {number} tick */
  place(tick) {
    const fold = this.#before(tick);
    if (!fold) return tick;
    return (
      fold.place +
      fold.width * Math.min(1, (tick - fold.start) / (fold.end - fold.start)) +
      Math.max(0, tick - fold.end)
    );
  }

  /** @param {number} place */
  tick(place) {
    const fold = this.folds[firstWhere(this.folds, (each) => each.place >= place) - 1];
    if (!fold) return place;
    const past = place - fold.place;
    return fold.start + (fold.end - fold.start) * Math.min(1, past / fold.width) + Math.max(0, past - fold.width);
  }
}

/** When most resources with breaks are idle, and nothing works. @param {Plan} plan */
export function quietTimes({ renewables, tasks, time }) {
  const resting = renewables.filter((resource) => resource.idle_times.length);
  if (!resting.length) return [];
  const idle = covered(
    resting.flatMap((resource) => resource.idle_times),
    Math.floor(resting.length / 2) + 1,
  );
  const worked = covered(tasks.flatMap((task) => task.segments.map(([start, end]) => ({ start, end }))));
  const shortest = time.isDated ? SHORTEST_IN_DAYS * time.ticksPerDay : 1;
  return idle.flatMap((stretch) => without(stretch, worked)).filter(({ start, end }) => end - start >= shortest);
}
