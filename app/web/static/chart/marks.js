// How each kind of thing looks. Each differs in shape or pattern, not in colour alone.

export const INK = "#1c2430";
export const MUTED = "#586374";
export const GRID = "#e6e9ee";
export const DIVIDE = "#c3c9d2";
export const ALERT = "#b3261e";
export const ACCENT = "#1f5fbf";
export const FONT = "12px system-ui, sans-serif";
export const SMALL_FONT = "9px system-ui, sans-serif";
const FILLS = [
  "#9ec5f0",
  "#f5c389",
  "#a5d6a7",
  "#d3b5e8",
  "#f3e08a",
  "#8fd6d2",
  "#f2b3c6",
  "#c9b79c",
  "#b4bdf2",
  "#cfe08f",
  "#bccbd6",
];
const NOW = "#0b6b4f";
/** @type {Map<string, CanvasPattern | null>} */
const patterns = new Map();

/** @typedef {(pen: Pen, x: number, y: number, width: number, height: number, hue?: number) => void} Painter */
/** @typedef {Pen | OffscreenCanvasRenderingContext2D} AnyPen */

/**
 * A canvas that is sharp on dense screens, cleared, and measured in CSS pixels.
 * @param {HTMLCanvasElement} canvas @param {number} width @param {number} height @returns {Pen}
 */
export function prepare(canvas, width, height) {
  const density = window.devicePixelRatio;
  const [across, down] = [Math.round(width * density), Math.round(height * density)];
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const pen = /** @type {Pen} */ (canvas.getContext("2d"));
  pen.reset();
  pen.scale(density, density);
  return Object.assign(pen, { font: FONT, textBaseline: "middle" });
}

/** @param {AnyPen} pen @param {string} colour @param {number[][]} points @param {{width?: number, dash?: number[]}} style */
export function line(pen, colour, points, { width = 1, dash = [] } = {}) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.setLineDash(dash);
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
  pen.setLineDash([]);
}

/** A sharp vertical line. @param {Pen} pen @param {string} colour @param {number} x @param {number} top @param {number} bottom */
export const rule = (pen, colour, x, top, bottom) =>
  line(pen, colour, [
    [Math.round(x) + 0.5, top],
    [Math.round(x) + 0.5, bottom],
  ]);

/** @param {Pen} pen @param {string} colour @param {number[][]} points */
export function shape(pen, colour, points) {
  pen.fillStyle = colour;
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.fill();
}

/** @param {Pen} pen @param {string} colour @param {string} label @param {number} x @param {number} y */
export function text(pen, colour, label, x, y, room = Infinity) {
  let shown = label.slice(0, 200);
  while (shown.length > 1 && pen.measureText(shown).width > room) {
    shown = `${shown.slice(0, Math.min(shown.length - 2, Math.floor(room / 4)))}…`;
  }
  pen.fillStyle = colour;
  pen.fillText(shown, x, y);
}

/** A time on the axis. @param {Pen} pen @param {string} label @param {number} x @param {number} y */
export function tag(pen, label, x, y) {
  Object.assign(pen, { fillStyle: NOW }).fillRect(x, y, pen.measureText(label).width + 8, 18);
  text(pen, "white", label, x + 4, y + 9);
}

/** @param {string} name @param {number} size @param {(pen: AnyPen) => void} draw @returns {Painter} */
function patterned(name, size, draw) {
  return (pen, x, y, width, height) => {
    if (!patterns.has(name)) {
      const tile = new OffscreenCanvas(size, size);
      draw(/** @type {AnyPen} */ (tile.getContext("2d")));
      patterns.set(name, pen.createPattern(tile, "repeat"));
    }
    pen.fillStyle = patterns.get(name) ?? GRID;
    pen.fillRect(x, y, width, height);
  };
}

/** @param {AnyPen} pen @param {string} colour */
const ground = (pen, colour) => Object.assign(pen, { fillStyle: colour }).fillRect(0, 0, 8, 8);

export const idle = patterned("idle", 6, (pen) => {
  ground(pen, "#eef0f3");
  Object.assign(pen, { fillStyle: "#a9b1bd" }).fillRect(2, 2, 1, 1);
});

export const stop = patterned("stop", 8, (pen) => {
  ground(pen, "#fbe9e7");
  line(pen, "#d9847d", [
    [0, 0],
    [8, 8],
  ]);
  line(pen, "#d9847d", [
    [8, 0],
    [0, 8],
  ]);
});

const stripes = patterned("setup", 4, (pen) => {
  ground(pen, "#d5d9e0");
  line(pen, "#3d4756", [
    [4, 0],
    [0, 4],
  ]);
});

/** @type {Painter} */
export const setup = (pen, x, y, width, height) => stripes(pen, x, y + height / 4, Math.max(1, width), height / 2);

/** @type {Painter} */
export function work(pen, x, y, width, height, hue = 0) {
  pen.fillStyle = FILLS[hue % FILLS.length];
  pen.fillRect(x, y, Math.max(1, width), height);
  if (width < 5) return;
  // A dark edge parts neighbours of one colour, and costs far less than an outline.
  pen.fillStyle = "#1c243080";
  pen.fillRect(x, y, 1, height);
}

/** @type {Painter} */
export function done(pen, x, y, width, height) {
  Object.assign(pen, { fillStyle: "#dfe3e8" }).fillRect(x, y, Math.max(1, width), height);
  if (width >= 5) Object.assign(pen, { fillStyle: "#8b95a3" }).fillRect(x, y, 1, height);
}

/** @type {Painter} */
export const stay = (pen, x, y, width, height) => {
  Object.assign(pen, { fillStyle: "#b08a3e" }).fillRect(x, y + height / 2 - 2, width, 4);
  pen.fillRect(x + width - 2, y + 3, 2, height - 6);
};

/** @type {Painter} */
export function pin(pen, x, y) {
  line(
    pen,
    INK,
    [
      [x + 1, y],
      [x + 1, y + 11],
    ],
    { width: 2 },
  );
  pen.beginPath();
  pen.arc(x + 1, y, 4.5, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: INK, strokeStyle: "white", lineWidth: 1 }).fill();
  pen.stroke();
}

/** @type {Painter} */
export const now = (pen, x, y, _width, height) =>
  line(
    pen,
    NOW,
    [
      [x, y],
      [x, y + height],
    ],
    { width: 2 },
  );

/** @type {Painter} */
export const pause = (pen, x, y, width, height) =>
  line(
    pen,
    MUTED,
    [
      [x, y + height / 2],
      [x + width, y + height / 2],
    ],
    { width: 1.5, dash: [4, 3] },
  );

/** @type {Painter} */
export function milestone(pen, x, y, width, height) {
  const [middle, centre, size] = [x + width / 2, y + height / 2, Math.min(7, height / 2)];
  shape(pen, INK, [
    [middle - size, centre],
    [middle, centre - size],
    [middle + size, centre],
    [middle, centre + size],
  ]);
}

/** @type {Painter} */
export function late(pen, x, y, width, height) {
  const [right, size] = [x + width, Math.min(9, Math.max(3, width))];
  Object.assign(pen, { fillStyle: ALERT }).fillRect(x, y + height - 3, Math.max(1, width), 3);
  shape(pen, ALERT, [
    [right - size, y],
    [right, y],
    [right, y + size],
  ]);
}

/** @type {Painter} */
export function due(pen, x, y, width, height) {
  const middle = x + width / 2;
  line(
    pen,
    INK,
    [
      [middle, y],
      [middle, y + height],
    ],
    { width: 1.5 },
  );
  shape(pen, INK, [
    [middle - 5, y],
    [middle + 5, y],
    [middle, y + 7],
  ]);
}

/** @type {(pen: Pen, x: number, y: number, width: number, height: number, colour?: string, dash?: number[]) => void} */
export function outline(pen, x, y, width, height, colour = INK, dash = []) {
  line(
    pen,
    colour,
    [
      [x, y],
      [x + width, y],
      [x + width, y + height],
      [x, y + height],
      [x, y],
    ],
    { width: 2, dash },
  );
}

/** @type {Painter} */
export const moved = (pen, x, y, width) =>
  Object.assign(pen, { fillStyle: ACCENT }).fillRect(x + 1, y, Math.max(1, width - 2), 3);

/** @type {Painter} */
export const clash = (pen, x, y, width, height) => outline(pen, x, y, width, height, ALERT, [5, 2]);
