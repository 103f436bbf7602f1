// Lists that are sorted by time.

/** The first position at which `isReached` holds. @template T @param {T[]} items @param {(item: T) => boolean} isReached */
export function firstWhere(items, isReached) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isReached(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Those that touch that time. @template {Stretch} T @param {T[]} items @param {number} from @param {number} to */
export const within = (items, from, to) =>
  items.slice(
    firstWhere(items, (item) => item.end >= from),
    firstWhere(items, (item) => item.start > to),
  );

/** The time that at least `least` of the stretches cover. @param {Stretch[]} stretches */
export function covered(stretches, least = 1) {
  const edges = stretches
    .flatMap(({ start, end }) => [
      [start, 1],
      [end, -1],
    ])
    .sort((a, b) => a[0] - b[0] || b[1] - a[1]);
  /** @type {Stretch[]} */
  const found = [];
  let [depth, start] = [0, 0];
  for (const [time, change] of edges) {
    depth += change;
    if (change > 0 && depth === least) start = time;
    else if (change < 0 && depth === least - 1 && time > start) found.push({ start, end: time });
  }
  return found;
}

/** What `holes` leave of a stretch. @param {Stretch} stretch @param {Stretch[]} holes */
export function without({ start, end }, holes) {
  const edges = [start, ...within(holes, start, end).flatMap((hole) => [hole.start, hole.end]), end];
  return edges.flatMap((edge, index) =>
    index % 2 === 0 && edge < edges[index + 1] ? [{ start: edge, end: edges[index + 1] }] : [],
  );
}
