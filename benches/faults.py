"""How often `repair` mends a plan that one wrong `goto` has broken.

Usage: python3 benches/faults.py BINARY

Every `goto` of every agent in the examples, but for the fleet, is sent to each other state in turn.
Each fault that breaks a property gets three seconds of `repair`, and `check` judges the plan with
the repair appended.
"""

import json
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from measure import row, table

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def run(binary: Path, plan: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    command = [str(binary), *arguments, "-"]
    return subprocess.run(command, input=plan, capture_output=True, text=True, check=False)


def holds(binary: Path, plan: str) -> bool | None:
    """None for a text with errors. Not the exit code, since a fault can also fail a `refuse`."""
    claims = json.loads(run(binary, plan, "check", "--format=json").stdout)["properties"]
    return all(claim["final"] == "holds" for claim in claims) if claims else None


def faults(plan: str) -> Iterator[str]:
    """`plan` is formatted, so an agent ends with the first brace that begins a line."""
    for agent in re.finditer(r"^agent .*?^}", plan, re.MULTILINE | re.DOTALL):
        states = re.findall(r"^ +(?:initial )?state (\w+)", agent[0], re.MULTILINE)
        for goto in re.finditer(r"goto (\w+);", agent[0]):
            start, end = (agent.start() + offset for offset in goto.span(1))
            yield from (plan[:start] + state + plan[end:] for state in states if state != goto[1])


def main() -> None:
    binary = Path(sys.argv[1]).resolve()
    headings = ["Plan", "Faults", "Mended", "In one edit", "In two", "Median time", "Longest"]
    table("Repairs of one wrong `goto`", *headings)
    for example in sorted(set(EXAMPLES.glob("*.plan")) - {EXAMPLES / "fleet.plan"}):
        right = run(binary, example.read_text(), "apply").stdout
        edits, seconds = [], []
        for broken in faults(right):
            if holds(binary, broken) is not False:
                continue
            start = time.perf_counter()
            repair = run(binary, broken, "repair", "--timeout=3")
            seconds.append(time.perf_counter() - start)
            if repair.returncode == 0:
                if not holds(binary, broken + repair.stdout):
                    raise SystemExit(f"this repair does not check:\n{broken}{repair.stdout}")
                edits.append(len(re.findall(r"// (For .*: p|P)revents", repair.stdout)))
        if seconds:
            times = [f"{1000 * it:.0f} ms" for it in [statistics.median(seconds), max(seconds)]]
            row(
                f"`{example.name}`",
                len(seconds),
                len(edits),
                edits.count(1),
                edits.count(2),
                *times,
            )


if __name__ == "__main__":
    main()
