"""The shield of a grid of a million joint states against its check, and its update after a step."""

import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from measure import Bench, row, table

SIDE, STEPS, RUNS = 1000, 12, 3
MOVES = ["west", "south", "east", "north"]


def grid(slips: str) -> str:
    """A field with a pit in about one cell of a hundred. `slips` is how far the ground may turn."""
    return f"""
const N = {SIDE};
const DX = [-1, 0, 1, 0];
const DY = [0, 1, 0, -1];

agent Walker {{
    actions {", ".join(MOVES)};
    initial state WALKING {{ else goto WALKING; }}
}}

fixed agent Ground {{
    actions turn[t in {slips}];
    var x: 0..<N = 0;
    var y: 0..<N = 0;
    let heading = west ? 0 : south ? 1 : east ? 2 : 3;
    let inside(n) = max(0, min(n, N - 1));

    initial state ON {{
        for t in {slips} {{
            on turn[t] do x := inside(x + DX[(heading + t) % 4]),
                y := inside(y + DY[(heading + t) % 4]);
        }}
    }}
}}

property Unhurt: never (Ground.x * 7 + Ground.y * 13) % 101 == 50;
property Arrives: always possibly (Ground.x == N - 1 & Ground.y == N - 1);
"""


def game(binary: str, file: Path) -> tuple[float, list[float], list[float]]:
    """Seconds for the first `safe`, for the first after each kept step or undo, and for those."""
    rng, pipe, updates, steps = random.Random(0), subprocess.PIPE, [], []
    with subprocess.Popen([binary, "serve", file], stdin=pipe, stdout=pipe, text=True) as server:

        def ask(**request: str) -> Any:
            assert server.stdin and server.stdout
            print(json.dumps(request), file=server.stdin, flush=True)
            reply = json.loads(server.stdout.readline())
            assert "error" not in reply, reply
            return reply

        ask(op="start")
        solving = timed(lambda: ask(op="safe")["choices"][0])
        for step in range(STEPS):
            x, y = rng.randrange(1, SIDE - 4), rng.randrange(1, SIDE - 4)
            cells = f"Ground.x in {x}..{x + rng.randrange(3)} & Ground.y == {y}"
            edit = f"Walker: change WALKING on {rng.choice(MOVES)} & {cells} block;"
            start = time.perf_counter()
            judged = ask(op="undo") if step % 3 == 2 else ask(op="learn", step=edit)
            steps.append(time.perf_counter() - start)
            assert judged["outcome"] == "admitted", judged
            updates.append(timed(lambda: ask(op="safe")["choices"][0]))
    return solving, updates, steps


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main(binary: str) -> None:
    headings = "Grid", "States", "Check", "Shield", "Median update", "Judging the step"
    table("A shield, and its update after a step", *headings)
    with tempfile.TemporaryDirectory() as folder:
        bench, file = Bench(Path(binary).resolve(), Path(folder)), Path(folder) / "grid.plan"
        for name, slips in ("firm", "0..0"), ("slippery", "-1..1"):
            file.write_text(grid(slips))
            check = bench.check(grid(slips), RUNS)
            solving, updates, steps = sorted(game(binary, file) for _ in range(RUNS))[RUNS // 2]
            update = statistics.median(updates)
            row(
                name,
                f"{check.report['states']:,}",
                f"{check.cost.seconds:.2f} s",
                f"{solving:.2f} s ({solving / check.cost.seconds:.1f} times)",
                f"{update * 1e6:,.0f} µs (1/{solving / update:,.0f})",
                f"{statistics.median(steps) * 1e3:,.1f} ms",
            )


if __name__ == "__main__":
    main(sys.argv[1])
