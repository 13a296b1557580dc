"""Draws a cactus plot as SVG: for each solver, the time within which it solves so many programs."""

import math
from html import escape

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 640, 380, 64, 20, 20, 48
COLOURS = ["#0b6bcb", "#d9730d", "#2e8b57", "#8b4fbf", "#777777"]
FASTEST = 0.01


def draw(times: dict[str, list[float]], limit: float) -> str:
    """`times` has the seconds of each solver's solved runs."""
    most = max(1, *map(len, times.values()))

    def x(count: int) -> float:
        return round(LEFT + (WIDTH - LEFT - RIGHT) * count / most, 1)

    def y(seconds: float) -> float:
        share = math.log(max(seconds, FASTEST) / FASTEST) / math.log(limit / FASTEST)
        return round(HEIGHT - BOTTOM - (HEIGHT - TOP - BOTTOM) * share, 1)

    def text(left: float, top: float, content: str, anchor: str = "middle", colour: str = "#333") -> str:
        return f'<text x="{left}" y="{top}" text-anchor="{anchor}" fill="{colour}">{escape(content)}</text>'

    parts = ['<rect width="100%" height="100%" fill="white"/>']
    for seconds in (FASTEST * 10**power for power in range(int(math.log10(limit / FASTEST)) + 1)):
        parts.append(f'<path d="M{LEFT} {y(seconds)}H{WIDTH - RIGHT}" stroke="#ddd"/>')
        parts.append(text(LEFT - 8, y(seconds) + 4, f"{seconds:g} s", "end"))
    step = 10 if most > 20 else 1
    parts += [text(x(count), HEIGHT - BOTTOM + 18, str(count)) for count in range(0, most + 1, step)]
    parts.append(text((WIDTH + LEFT) / 2, HEIGHT - 8, "programs solved, each within this time"))
    for index, (solver, runs) in enumerate(times.items()):
        colour = COLOURS[index % len(COLOURS)]
        points = " ".join(f"{x(count)},{y(seconds)}" for count, seconds in enumerate(sorted(runs), 1))
        parts.append(f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts.append(text(LEFT + 12, TOP + 14 + 18 * index, f"{solver}: {len(runs)} solved", "start", colour))
    frame = f'xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13"'
    return "\n".join([f"<svg {frame}>", *parts, "</svg>\n"])
