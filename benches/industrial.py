"""Imports and checks a Mealy machine of 650 states, 50,050 transitions and 1,000 outputs.

Usage: python3 benches/industrial.py BINARY
"""

import random
import sys
import tempfile
from pathlib import Path

from measure import Bench, measure, row, table

STATES, INPUTS, OUTPUTS = 650, 77, 1000

PROPERTIES = """
property Quiet: never (Input."REQ(0)" & Machine is s0 & Machine."RSP(999)");
property Answers: Machine."RSP(1)" ~> (Machine."RSP(1)" | Input."REQ(2)");
property Live: never deadlock;
"""


def machine(rewired: int) -> str:
    """The same machine each time, but for `rewired` of its targets."""
    dice = random.Random(8)
    count = STATES * INPUTS
    targets = [dice.randrange(STATES) for _ in range(count)]
    outputs = [edge if edge < OUTPUTS else dice.randrange(OUTPUTS) for edge in range(count)]
    for edge in dice.sample(range(count), rewired):
        targets[edge] = (targets[edge] + 1) % STATES
    edges = [
        f's{edge // INPUTS} -> s{targets[edge]} [label="REQ({edge % INPUTS}) / RSP({outputs[edge]})"];'
        for edge in range(count)
    ]
    return "\n".join(["digraph {", "__start0 -> s0;", *edges, "}"])


def main() -> None:
    binary = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "old.dot").write_text(machine(0))
        (folder / "new.dot").write_text(machine(100))
        table("An industrial machine", "Task", "Cost")

        plan, cost = measure([binary, "import", "old.dot"], folder)
        row("`import`", cost)
        plan += PROPERTIES
        bench = Bench(binary, folder)
        check = bench.check(plan, 3)
        if not check.report["ok"] or check.report["states"] != STATES:
            raise SystemExit("the imported plan does not check")
        row("`check`, three properties", check.cost)

        (folder / "old.plan").write_text(plan)
        step, cost = measure([binary, "import", "new.dot", "--as-steps", "old.plan"], folder)
        row("`import --as-steps`, 100 transitions changed", cost)
        check = bench.check(plan + step)
        if check.outcomes != "a":
            raise SystemExit("the revision was not admitted")
        row("Judging that step", f"{check.micros[0] / 1000:.3g} ms")


if __name__ == "__main__":
    main()
