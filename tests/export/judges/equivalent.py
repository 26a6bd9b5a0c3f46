"""Compare each automaton of a HOA file with Spot's own for a formula, and print a line on each.

The JSON file has `accepted`, a formula for each automaton, and `choices`, the groups of
propositions of which exactly one holds at each step.
"""

import importlib
import json
import sys
from pathlib import Path

# Spot has no type annotations.
spot = importlib.import_module("spot")


def exactly_one(names: list[str]) -> str:
    cases = (
        " & ".join(f'"{name}"' if name == chosen else f'!"{name}"' for name in names)
        for chosen in names
    )
    return "(" + " | ".join(cases) + ")"


def main(hoa: str, expectations: str) -> None:
    expected = json.loads(Path(expectations).read_text(encoding="utf-8"))
    steps = spot.translate("G(" + " & ".join(map(exactly_one, expected["choices"])) + ")")
    for ours, formula in zip(spot.automata(hoa), expected["accepted"], strict=True):
        wanted, unwanted = (
            spot.product(spot.translate(f, "small", "low"), steps)
            for f in (formula, f"!({formula})")
        )
        if ours.intersects(unwanted):
            print(f"{ours.get_name()} accepts too much")
        elif not spot.contains(ours, wanted):
            print(f"{ours.get_name()} accepts too little")
        else:
            print("equivalent")


if __name__ == "__main__":
    main(*sys.argv[1:])
