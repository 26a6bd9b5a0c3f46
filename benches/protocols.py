"""Fleets from the literature, written with families in benches/fleets, and random steps on them."""

import argparse
import random
import re
from collections.abc import Callable
from pathlib import Path

from fleet import STRAY

# A rule to redirect, the targets that keep to the protocol, and others.
Choice = tuple[str, list[str], list[str]]


def working(most: int) -> list[str]:
    return [f"WORK[{left}]" for left in range(most + 1)]


def tree(rng: random.Random, size: int) -> list[Choice]:
    user, node, side = rng.randrange(size), rng.randrange(1, size), rng.randrange(2)
    return [
        (f"User[{user}]: change WAIT on ask & granted(N + {user})", working(2), ["IDLE", "DONE"]),
        (f"User[{user}]: change WORK[2] on work", [*working(1), "DONE"], ["IDLE", "WORK[2]"]),
        (f"User[{user}]: change IDLE on ask", ["WAIT"], working(1)),
        (
            f"Node[{node}]: change SERVE[{side}] on grant[{side}] & releases({2 * node + side})",
            [f"DONE do turn := {1 - side}"],
            ["IDLE", "DONE"],
        ),
    ]


def bus(rng: random.Random, size: int) -> list[Choice]:
    cache, state = f"Cache[{rng.randrange(size)}]", rng.choice(["EXCLUSIVE", "MODIFIED"])
    return [
        (f"{cache}: change {state} on is_overheard", ["SHARED", "INVALID"], ["MODIFIED"]),
        (
            f"{cache}: change {state} on Bus.idle & evict",
            ["SHARED", "INVALID", state],
            ["MODIFIED"],
        ),
        (f"{cache}: change SHARED on Bus.idle & keep", ["SHARED", "INVALID"], ["EXCLUSIVE"]),
    ]


def pool(rng: random.Random, size: int) -> list[Choice]:
    client, left = rng.randrange(size), rng.randrange(1, 4)
    return [
        (f"Client[{client}]: change WAIT on served({client})", working(3), ["IDLE", "DONE"]),
        (f"Client[{client}]: change WORK[{left}] on work", [*working(left - 1), "DONE"], ["IDLE"]),
        (f"Client[{client}]: change DONE on release", ["IDLE", "READY"], ["WORK[0]"]),
    ]


FAMILIES: dict[str, Callable[[random.Random, int], list[Choice]]] = {
    "tree": tree,
    "bus": bus,
    "pool": pool,
}


def generate(family: str, size: int, steps: int = 0, seed: int = 1, safety: bool = False) -> str:
    rng = random.Random(seed)
    text = (Path(__file__).parent / "fleets" / f"{family}.plan").read_text()
    text = re.sub(r"const N = \d+", f"const N = {size}", text)
    if safety:
        text = re.sub(r"property .*~>.*\n", "", text)
    for _ in range(steps):
        rule, usual, stray = rng.choice(FAMILIES[family](rng, size))
        text += f"learn {rule} goto {rng.choice(stray if rng.random() < STRAY else usual)};\n"
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("size", type=int)
    parser.add_argument("--steps", type=int, default=0)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--safety", action="store_true", help="leave out the Response")
    print(generate(**vars(parser.parse_args())), end="")


if __name__ == "__main__":
    main()
