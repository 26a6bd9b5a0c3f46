"""Draws lines on logarithmic axes, as SVG."""

import math

WIDTH, HEIGHT = 720, 400
LEFT, RIGHT, TOP, BOTTOM = 70, 540, 20, 345
COLOURS = ["#7a7a7a", "#c2410c", "#1d4ed8", "#15803d"]
TIME_LABELS = [
    "0.1 µs",
    "1 µs",
    "10 µs",
    "100 µs",
    "1 ms",
    "10 ms",
    "100 ms",
    "1 s",
    "10 s",
    "100 s",
]


def step_times(states: list[int], micros: dict[str, list[float]]) -> str:
    """One line for each entry of `micros`, against the number of reachable states."""
    times = [time for line in micros.values() for time in line]
    lowest, highest = math.floor(math.log10(min(times))), math.ceil(math.log10(max(times)))
    first, last = math.log10(states[0]), math.log10(states[-1])

    def x(count: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * (math.log10(count) - first) / (last - first), 1)

    def y(time: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (math.log10(time) - lowest) / (highest - lowest), 1)

    def text(left: float, baseline: float, anchor: str, words: str, colour: str = "#222") -> str:
        return f'<text x="{left}" y="{baseline:.1f}" text-anchor="{anchor}" fill="{colour}">{words}</text>'

    size = f'viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}" height="{HEIGHT}"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">'
    ]
    parts.append(f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>')
    for power in range(lowest, highest + 1):
        parts.append(f'<path d="M{LEFT} {y(10**power)}H{RIGHT}" stroke="#ddd"/>')
        parts.append(text(LEFT - 8, y(10**power) + 4, "end", TIME_LABELS[power + 1]))
    for power in range(math.ceil(first), math.floor(last) + 1):
        parts.append(f'<path d="M{x(10**power)} {TOP}V{BOTTOM}" stroke="#ddd"/>')
        parts.append(text(x(10**power), BOTTOM + 20, "middle", f"{10**power:,}"))
    parts.append(text((LEFT + RIGHT) / 2, HEIGHT - 12, "middle", "reachable joint states"))
    for (name, line), colour in zip(micros.items(), COLOURS, strict=True):
        points = [(x(count), y(time)) for count, time in zip(states, line, strict=True)]
        path = " ".join(f"{left},{top}" for left, top in points)
        parts.append(f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts += [f'<circle cx="{left}" cy="{top}" r="3" fill="{colour}"/>' for left, top in points]
        parts.append(text(RIGHT + 10, points[-1][1] + 4, "start", name, colour))
    return "\n".join([*parts, "</svg>", ""])
