"""Generations a second of `evolve`, with incremental and with total reverification.

Usage: python3 benches/evolve.py BINARY
"""

import sys
import tempfile
from pathlib import Path

import phased
from measure import measure, row, table

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def phased_task(states: int) -> str:
    agents = phased.generate(states, 0, 1).agents_text()
    return f"{agents}\n{phased.P1}\n{phased.P2}\nreward L.transmit: 1;\n"


def main() -> None:
    binary = Path(sys.argv[1]).resolve()
    dilemma = (EXAMPLES / "dilemma.plan").read_text()
    rovers = (EXAMPLES / "coevolving-rovers.plan").read_text()
    tasks = [
        ("`dilemma.plan`", dilemma, 32, 400),
        ("`coevolving-rovers.plan`", rovers, 32, 400),
        ("`coevolving-rovers.plan`", rovers, 1, 10_000),
        ("Phased, 100 states an agent", phased_task(100), 1, 200),
        ("Phased, 200 states an agent", phased_task(200), 1, 100),
    ]
    table("Generations a second", "Plan", "Population", "Incremental", "Total", "Ratio")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for title, plan, population, generations in tasks:
            (folder / "task.plan").write_text(plan)
            command = [str(binary), "evolve", "task.plan", "--seed=1", f"--population={population}"]
            plans, rates = set(), []
            for mode in ["incremental", "total"]:
                # With no generations it only loads, verifies and reports, which is not counted.
                _, idle = measure([*command, f"--reverify={mode}", "--generations=0"], folder)
                flags = [f"--reverify={mode}", f"--generations={generations}"]
                evolved, cost = measure([*command, *flags], folder)
                plans.add(evolved)
                rates.append(generations / (cost.seconds - idle.seconds))
            if len(plans) != 1:
                raise SystemExit("the two ways of reverifying gave different plans")
            row(
                title,
                population,
                f"{rates[0]:,.1f}",
                f"{rates[1]:,.1f}",
                f"{rates[0] / rates[1]:.1f}",
            )


if __name__ == "__main__":
    main()
