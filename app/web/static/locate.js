// Finds the place of a fault in pasted JSON.

const TOKEN = /"(?:[^"\\]|\\.)*"|[{}[\]:,]|[^\s{}[\]:,"]+/g;

/**
 * The start and end, in `text`, of a JSON pointer's target or its nearest parent, or of a line.
 * @param {string} text @param {string} path
 */
export function locate(text, path) {
  const line = /^line (\d+)/.exec(path);
  if (line) {
    const lines = text.split("\n");
    const start = lines.slice(0, Number(line[1]) - 1).reduce((sum, each) => sum + each.length + 1, 0);
    return [start, start + (lines[Number(line[1]) - 1] ?? "").length];
  }
  const wanted = path
    .split("/")
    .slice(1)
    .map((part) => part.replaceAll("~1", "/").replaceAll("~0", "~"));
  /** @type {{bracket: string, count: number, key?: string}[]} */
  const trail = [];
  let best = { depth: 0, range: [0, 0] };
  let previous = "";
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    const inner = trail.at(-1);
    if (token === "}" || token === "]") trail.pop();
    else if (inner && (previous === inner.bracket || previous === ",") && token !== ",") {
      inner.key = inner.bracket === "[" ? String(inner.count++) : token.slice(1, -1);
      const isOnTheWay = trail.length > best.depth && trail.every(({ key }, depth) => key === wanted[depth]);
      if (isOnTheWay) best = { depth: trail.length, range: [index, index + token.length] };
    }
    if (token === "{" || token === "[") trail.push({ bracket: token, count: 0 });
    previous = token;
  }
  return best.range;
}
