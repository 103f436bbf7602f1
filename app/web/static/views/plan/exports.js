// The files and lists that a schedule can be taken away as.

import { download } from "../../api.js";
import { attempt, button, field, h, save, select } from "../../dom.js";

/** @param {Job} job @param {Plan} plan @param {Element} errors */
export function exportButtons(job, { renewables, time }, errors) {
  /** @param {string} label @param {string} extension @param {() => string} address */
  const saver = (label, extension, address) =>
    button(label, () =>
      attempt(errors, async () => save(await download(`jobs/${job.id}/${address()}`), `schedule.${extension}`)),
    );
  const resource = select(renewables.map(({ id, label }) => [id, label]));
  const calendar = saver(
    "Calendar",
    "ics",
    () => `export?${new URLSearchParams({ format: "ics", resource: resource.value })}`,
  );
  return [
    renewables.length > 0 && h("a", { class: "button", href: `#/jobs/${job.id}/lists` }, "Work lists"),
    [
      ["Excel", "xlsx"],
      ["CSV", "csv"],
      ["SVG", "svg"],
    ].map(([label, format]) => saver(label, format, () => `export?format=${format}`)),
    saver("JSON", "json", () => "schedule"),
    time.isDated && renewables.length > 0 && h("span", { class: "field" }, calendar, field("of", resource)),
  ];
}
