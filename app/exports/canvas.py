"""SVG shapes along a time axis. All text passes through here, and is escaped."""

from collections.abc import Iterable
from xml.sax.saxutils import escape

from app.exports.view import one_line
from solver.spans import Span

LEFT, LEAST_ROOM, _RIGHT_MARGIN = 170, 1170, 60
LETTER_WIDTH = 6.6
_STYLE = """
text{font:11px system-ui,sans-serif;fill:#1f2933}
.title{font-size:18px;font-weight:600}.heading{font-weight:600}.note{fill:#616e7c}
.middle{text-anchor:middle;pointer-events:none}
.grid{fill:#e4e7eb}.rule{fill:#cbd2d9}.idle{fill:#616e7c;opacity:.13}.stop{fill:url(#stop)}
.setup{fill:#52606d}.pause{opacity:.7}.late{fill:#c81e1e}.work{stroke:#0005;stroke-width:.5}
.done{fill:#dfe3e8;stroke:#0005;stroke-width:.5}.now{fill:#0b6b4f}
.load{fill:#9cc3ea;stroke:#3b7dbf;stroke-width:.7}
.limit{fill:none;stroke:#c81e1e;stroke-dasharray:4 3}
"""
_HATCHING = (
    '<pattern id="stop" width="6" height="6" patternUnits="userSpaceOnUse" '
    'patternTransform="rotate(45)"><rect width="6" height="6" fill="#fde8e8"/>'
    '<rect width="2" height="6" fill="#e66a6a"/></pattern>'
)


def shortened(text: str, width: float) -> str:
    room = int(width / LETTER_WIDTH)
    return text if len(text) <= room else text[: room - 1] + "…"


def _escaped(text: str) -> str:
    return escape(one_line(text))


class Canvas:
    """Drawn from the top down; `y` is where the next part goes."""

    def __init__(self, span: Span, room: int) -> None:
        self.right = LEFT + room
        self.start, self.end = span
        self.y = 0.0
        self._parts: list[str] = []

    def x(self, tick: float) -> float:
        share = (tick - self.start) / (self.end - self.start)
        return LEFT + (self.right - LEFT) * min(1, max(0, share))

    def text(self, x: float, y: float, text: str, style: str = "") -> None:
        self._parts.append(f'<text x="{x:.1f}" y="{y:.1f}" class="{style}">{_escaped(text)}</text>')

    def upright(self, x: float, y: float, text: str) -> None:
        """Centred there, and read from below."""
        turned = f'transform="translate({x + 3.5:.1f} {y:.1f}) rotate(-90)"'
        self._parts.append(f'<text {turned} class="middle">{_escaped(text)}</text>')

    def box(
        self, x: float, y: float, width: float, height: float, style: str, fill: str = ""
    ) -> None:
        colour = f' fill="{fill}"' if fill else ""
        self._parts.append(
            f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" '
            f'class="{style}"{colour}/>'
        )

    def bar(self, span: Span, y: float, height: float, style: str, fill: str = "") -> None:
        left, right = map(self.x, span)
        self.box(left, y, max(right - left, 0.3), height, style, fill)

    def shade(self, spans: Iterable[Span], height: float, style: str) -> None:
        """Behind the next part. What is too thin to see is left out."""
        for start, end in spans:
            if self.x(end) - self.x(start) >= 0.3:
                self.bar((start, end), self.y, height, style)

    def diamond(self, tick: int, y: float, fill: str) -> None:
        outline = f"M{self.x(tick):.1f} {y - 6:.1f}l6 6-6 6-6-6z"
        self._parts.append(f'<path d="{outline}" class="work" fill="{fill}"/>')

    def steps(self, points: Iterable[tuple[int, float]], style: str, floor: float | None) -> None:
        """A line through (from tick, y) steps; with `floor`, the area down to it."""
        moves = [(f"H{self.x(tick):.1f}", f"{y:.1f}") for tick, y in points]
        line = "".join(f"{across}V{y}" for across, y in moves) + f"H{self.right}"
        outline = f"{moves[0][1]}{line}" if floor is None else f"{floor:.1f}{line}V{floor:.1f}z"
        self._parts.append(f'<path d="M{LEFT} {outline}" class="{style}"/>')

    def open_group(self, tooltip: str) -> None:
        self._parts.append(f"<g><title>{_escaped(tooltip)}</title>")

    def close_group(self) -> None:
        self._parts.append("</g>")

    def document(self, title: str) -> bytes:
        width, height = self.right + _RIGHT_MARGIN, round(self.y)
        head = (
            '<?xml version="1.0" encoding="UTF-8"?>\n<svg xmlns="http://www.w3.org/2000/svg" '
            f'width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img">'
            f"<title>{_escaped(title)}</title><style>{_STYLE}</style><defs>{_HATCHING}</defs>"
            '<rect width="100%" height="100%" fill="#fff"/>'
        )
        return "\n".join([head, *self._parts, "</svg>\n"]).encode()
