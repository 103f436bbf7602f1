// How each kind of thing looks. Each differs in shape or pattern, not in colour alone.

export const INK = "#1c2430";
export const MUTED = "#586374";
export const GRID = "#e6e9ee";
export const ALERT = "#b3261e";
export const ACCENT = "#1f5fbf";
export const FONT = "12px system-ui, sans-serif";
const FILLS = ["#9ec5f0", "#f5c389", "#a5d6a7", "#d3b5e8", "#f3e08a", "#8fd6d2", "#f2b3c6", "#c9b79c", "#b4bdf2", "#cfe08f", "#bccbd6"];
const patterns = new Map();

// A canvas that is sharp on dense screens, cleared, and measured in CSS pixels.
export function prepare(canvas, width, height) {
  const density = window.devicePixelRatio;
  const [across, down] = [Math.round(width * density), Math.round(height * density)];
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const pen = canvas.getContext("2d");
  pen.reset();
  pen.scale(density, density);
  return Object.assign(pen, { font: FONT, textBaseline: "middle" });
}

export function line(pen, colour, points, { width = 1, dash = [] } = {}) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.setLineDash(dash);
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
  pen.setLineDash([]);
}

export function shape(pen, colour, points) {
  pen.fillStyle = colour;
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.fill();
}

export function text(pen, colour, label, x, y, room = Infinity) {
  let shown = label.slice(0, 200);
  while (shown.length > 1 && pen.measureText(shown).width > room) {
    shown = `${shown.slice(0, Math.min(shown.length - 2, Math.floor(room / 4)))}…`;
  }
  pen.fillStyle = colour;
  pen.fillText(shown, x, y);
}

function patterned(name, size, draw) {
  return (pen, x, y, width, height) => {
    if (!patterns.has(name)) {
      const tile = new OffscreenCanvas(size, size);
      draw(tile.getContext("2d"));
      patterns.set(name, pen.createPattern(tile, "repeat"));
    }
    pen.fillStyle = patterns.get(name);
    pen.fillRect(x, y, width, height);
  };
}

const ground = (pen, colour) => Object.assign(pen, { fillStyle: colour }).fillRect(0, 0, 8, 8);

export const idle = patterned("idle", 6, (pen) => {
  ground(pen, "#eef0f3");
  Object.assign(pen, { fillStyle: "#a9b1bd" }).fillRect(2, 2, 1, 1);
});

export const stop = patterned("stop", 8, (pen) => {
  ground(pen, "#fbe9e7");
  line(pen, "#d9847d", [[0, 0], [8, 8]]);
  line(pen, "#d9847d", [[8, 0], [0, 8]]);
});

const stripes = patterned("setup", 4, (pen) => {
  ground(pen, "#d5d9e0");
  line(pen, "#3d4756", [[4, 0], [0, 4]]);
});

export const setup = (pen, x, y, width, height) => stripes(pen, x, y + height / 4, Math.max(1, width), height / 2);

export function work(pen, x, y, width, height, hue = 0) {
  pen.fillStyle = FILLS[hue % FILLS.length];
  pen.fillRect(x, y, Math.max(1, width), height);
  if (width < 5) return;
  // A dark edge parts neighbours of one colour, and costs far less than an outline.
  pen.fillStyle = "#1c243080";
  pen.fillRect(x, y, 1, height);
}

export const pause = (pen, x, y, width, height) =>
  line(pen, MUTED, [[x, y + height / 2], [x + width, y + height / 2]], { width: 1.5, dash: [4, 3] });

export function milestone(pen, x, y, width, height) {
  const [middle, centre, size] = [x + width / 2, y + height / 2, Math.min(7, height / 2)];
  shape(pen, INK, [[middle - size, centre], [middle, centre - size], [middle + size, centre], [middle, centre + size]]);
}

export function late(pen, x, y, width, height) {
  const [right, size] = [x + width, Math.min(9, Math.max(3, width))];
  Object.assign(pen, { fillStyle: ALERT }).fillRect(x, y + height - 3, Math.max(1, width), 3);
  shape(pen, ALERT, [[right - size, y], [right, y], [right, y + size]]);
}

export function due(pen, x, y, width, height) {
  const middle = x + width / 2;
  line(pen, INK, [[middle, y], [middle, y + height]], { width: 1.5 });
  shape(pen, INK, [[middle - 5, y], [middle + 5, y], [middle, y + 7]]);
}

export function outline(pen, x, y, width, height, colour = INK, dash = []) {
  line(pen, colour, [[x, y], [x + width, y], [x + width, y + height], [x, y + height], [x, y]], { width: 2, dash });
}

export const moved = (pen, x, y, width, height) => outline(pen, x, y, width, height, ACCENT, [4, 2]);
