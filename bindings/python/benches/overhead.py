"""What the shield adds to a step of FrozenLake, and Python to the judging of a step.

`benches/python.py` runs this. The two sides of a comparison take turns, and the best turn of each counts.
"""

import random
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import gymnasium

import asimovian
from asimovian.gym import Shielded

EXAMPLES = Path(__file__).parents[3] / "examples"
TURNS, ROUNDS = 25, 4000


def lake() -> gymnasium.Env[Any, Any]:
    return gymnasium.make("FrozenLake-v1", map_name="8x8", is_slippery=True)


def play(env: gymnasium.Env[Any, Any], actions: list[int]) -> tuple[float, list[int]]:
    """Microseconds for a step, with its share of the resets, and the actions that were taken."""
    env.reset(seed=0)
    infos, start = [], time.perf_counter()
    for action in actions:
        _, _, terminated, truncated, info = env.step(action)
        infos.append(info.get("action", action))
        if terminated or truncated:
            env.reset()
    return (time.perf_counter() - start) * 1e6 / len(actions), infos


def shielded_steps() -> None:
    plan, bare = asimovian.load(EXAMPLES / "lake.plan"), lake()
    env = Shielded(lake(), plan, observe=lambda cell: {"Ice.x": cell % 8, "Ice.y": cell // 8})
    wanted = random.Random(0).choices(range(4), k=ROUNDS)
    # The bare lake takes the actions that the shield let through, so both make the same moves.
    taken = play(env, wanted)[1]
    turns = [(play(bare, taken)[0], play(env, wanted)[0]) for _ in range(TURNS)]
    without, under = map(min, zip(*turns, strict=True))
    print("\n### A step of `FrozenLake-v1`\n\n| Bare | Shielded | Added |\n|---|---|---|")
    print(f"| {without:.1f} µs | {under:.1f} µs | {under / without - 1:.0%} |")


def judged_steps(rust: str) -> None:
    file = EXAMPLES / "rovers.plan"
    plan = asimovian.load(file)

    def from_python(step: str) -> float:
        start = time.perf_counter()
        for _ in range(ROUNDS):
            plan.try_step(step)
        return (time.perf_counter() - start) * 1e6 / ROUNDS

    def from_rust(step: str) -> float:
        return float(subprocess.check_output([rust, file, str(ROUNDS), step]))

    print("\n### A step judged from Python\n\n| Step | Rust | Python | Added |\n|---|---|---|---|")
    for step in (
        "L: add PAUSING -> RECEIVING on I.receive & receive;",
        "L: stay PAUSING -> RECEIVING;",
    ):
        turns = [(from_rust(step), from_python(step)) for _ in range(TURNS)]
        native, python = map(min, zip(*turns, strict=True))
        cells = f"{native:.1f} µs | {python:.1f} µs | {python - native:.1f} µs"
        print(f"| {plan.try_step(step).outcome} | {cells} |")


if __name__ == "__main__":
    shielded_steps()
    judged_steps(sys.argv[1])
