// What the browser keeps between visits. Where it may keep nothing, the page works without.

/** @template T @param {string} key @param {T} otherwise @returns {T} */
export function recall(key, otherwise) {
  try {
    return JSON.parse(localStorage.getItem(`ganttry-${key}`) ?? "null") ?? otherwise;
  } catch {
    return otherwise;
  }
}

/** Null forgets. @param {string} key @param {unknown} value */
export function remember(key, value) {
  try {
    if (value == null) localStorage.removeItem(`ganttry-${key}`);
    else localStorage.setItem(`ganttry-${key}`, JSON.stringify(value));
  } catch {
    // The storage is full or forbidden.
  }
}
