// Numbers and lists as people say them.

/** @param {number} value */
export const number = (value) => value.toLocaleString("en", { maximumFractionDigits: 6 });

/** @param {number} share */
export const percent = (share) => `${Math.round(100 * share)}%`;

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string} name */
export const words = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");

/** "A, B and C", or "A, B and 3 more". @template T @param {T[]} items @returns {(T | string)[]} */
export function listed(items, most = 4) {
  const shown = items.length > most ? [...items.slice(0, most - 1), `${number(items.length - most + 1)} more`] : items;
  return shown.flatMap((item, index) => (index ? [index < shown.length - 1 ? ", " : " and ", item] : [item]));
}

/** @param {Labelled} item */
export const nameOf = ({ id, name }) => name ?? String(id);

/** An order goes by its number, and its name says what it is. @param {Labelled} order */
export const orderLabel = ({ id, name }) => (!name ? String(id) : name.includes(String(id)) ? name : `${id} ${name}`);
