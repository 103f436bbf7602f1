// The bottlenecks, and the load of every resource day by day.

import { card, h, longTable, muted } from "../../dom.js";
import { firstWhere, without } from "../../model/sorted.js";
import { percent } from "../../model/words.js";

const MOST_PERIODS = 14;
const SHADES = 5;

/** The share of what is available that works; null where nothing is. @param {Renewable} resource @param {Stretch} period */
function shareIn({ steps, idle_times: idle }, period) {
  let [used, available] = [0, 0];
  for (const { start, end } of without(period, idle)) {
    for (
      let index = Math.max(0, firstWhere(steps, (step) => step.time > start) - 1);
      steps[index]?.time < end;
      index++
    ) {
      const { time, working, capacity, provided } = steps[index];
      const ticks = Math.min(end, steps[index + 1]?.time ?? end) - Math.max(start, time);
      used += ticks * working;
      available += ticks * (capacity + provided);
    }
  }
  return available ? used / available : null;
}

/** @param {number | null} share */
const cell = (share) =>
  h(
    "td",
    { class: share == null ? "heat" : `heat shade-${Math.min(SHADES - 1, Math.floor(share * SHADES))}` },
    share != null && percent(share),
  );

/** @param {Plan} plan @param {Analysis} analysis */
export function resourceLoads({ renewables, time, end }, { bottlenecks }) {
  if (!renewables.length) return null;
  const waited = new Map(bottlenecks.map(({ resource, ticks }) => [resource, ticks]));
  const ranked = renewables.toSorted(
    (a, b) => (waited.get(b.id) ?? 0) - (waited.get(a.id) ?? 0) || b.utilisation - a.utilisation,
  );
  const periods = time
    .periods(0, end, end / MOST_PERIODS)
    .map((each) => ({ ...each, start: Math.max(0, each.start), end: Math.min(end, each.end) }));
  const headings = periods.map(({ labels }) => labels[1] ?? labels[0]);
  const rows = longTable(
    ["Resource", ...(waited.size ? ["Orders waited"] : []), "Used", ...headings],
    ranked,
    (resource) => [
      resource.label,
      ...(waited.size ? [waited.has(resource.id) && time.work(waited.get(resource.id) ?? 0)] : []),
      percent(resource.utilisation),
      ...periods.map((period) => cell(shareIn(resource, period))),
    ],
  );
  rows.className = "loads";
  return card(
    "Bottlenecks and load",
    waited.size > 0 && h("p", {}, muted("Ranked by how long orders waited for it while it was busy.")),
    rows,
  );
}
