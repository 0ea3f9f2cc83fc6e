"""Line plots as inline SVG. Their colours come from the page's style sheet."""

import math
from collections.abc import Callable
from typing import NamedTuple

_WIDTH, _HEIGHT = 900, 290
_LEFT, _RIGHT, _TOP, _BOTTOM = 72, 872, 34, 260

Point = tuple[float, float | None]  # None leaves a gap in the line


class Axis(NamedTuple):
    """It runs from its first tick to its last."""

    ticks: list[float]
    label: Callable[[float], str]
    scale: Callable[[float], float] = float

    def place(self, value: float, start: int, end: int) -> float:
        low, high = self.scale(self.ticks[0]), self.scale(self.ticks[-1])
        return round(start + (self.scale(value) - low) / (high - low) * (end - start), 1)


def linear_axis(highest: float, label: Callable[[float], str], most_steps: int = 6) -> Axis:
    highest = highest or 1
    power = 10.0 ** math.floor(math.log10(highest / most_steps))
    step = next(power * n for n in (1, 2, 5, 10, 20) if highest / (power * n) <= most_steps)
    return Axis([step * n for n in range(math.ceil(highest / step) + 1)], label)


def log_axis(values: list[float], label: Callable[[float], str]) -> Axis:
    low, high = min(values), max(values)
    steps = (1, 2, 5) if high / low < 300 else (1,)
    marks = [step * 10.0**power for power in range(-4, 13) for step in steps]
    first, last = max(m for m in marks if m <= low), min(m for m in marks if m > high)
    return Axis([mark for mark in marks if first <= mark <= last], label, math.log10)


def plot(title: str, x: Axis, y: Axis, lines: dict[str, list[Point]]) -> str:
    parts = []
    for tick in y.ticks:
        at = y.place(tick, _BOTTOM, _TOP)
        parts.append(f'<path class="grid" d="M{_LEFT} {at}H{_RIGHT}"/>')
        parts.append(f'<text x="{_LEFT - 8}" y="{at + 4}" text-anchor="end">{y.label(tick)}</text>')
    for tick in x.ticks:
        at = x.place(tick, _LEFT, _RIGHT)
        parts.append(f'<path class="grid" d="M{at} {_TOP}V{_BOTTOM}"/>')
        parts.append(
            f'<text x="{at}" y="{_BOTTOM + 20}" text-anchor="middle">{x.label(tick)}</text>'
        )
    for index, (name, points) in enumerate(lines.items()):
        parts.append(f'<path class="line n{index}" d="{_path(points, x, y)}"/>')
        if len(lines) > 1:
            at = _LEFT + 110 * index
            parts.append(f'<path class="line n{index}" d="M{at} 14h20"/>')
            parts.append(f'<text x="{at + 26}" y="18">{name}</text>')
    svg = f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{title}">'
    return f"<h2>{title}</h2>\n{svg}{''.join(parts)}</svg>"


def _path(points: list[Point], x: Axis, y: Axis) -> str:
    steps, joined = [], False
    for across, up in points:
        if up is not None:
            at = f"{x.place(across, _LEFT, _RIGHT)} {y.place(up, _BOTTOM, _TOP)}"
            steps.append(f"L{at}" if joined else f"M{at}h0")  # h0: a lone point shows as a dot
        joined = up is not None
    return "".join(steps)
