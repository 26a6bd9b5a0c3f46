"""The round trip through `serve` on the rovers, as a Python client sees it."""

import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

from measure import row, table

ROVERS = Path(__file__).parents[1] / "tests" / "cases" / "rovers.plan"
ROUNDS = 20_000
# Each undoes the other, so every step is applied to the tables, judged and kept.
THERE = "L: move PAUSING -> TRANSMITTING to RECEIVING;"
BACK = "L: move PAUSING -> RECEIVING to TRANSMITTING on I.deliver;"
UNSAFE = "L: stay PAUSING -> RECEIVING;"


def round_trips(binary: str, steps: list[str], outcome: str, live: bool) -> list[float]:
    """Microseconds from writing each request to having read its reply."""
    requests = [json.dumps({"op": "learn", "step": step}).encode() + b"\n" for step in steps]
    pipe, micros = subprocess.PIPE, []
    with subprocess.Popen([binary, "serve", ROVERS], stdin=pipe, stdout=pipe) as server:
        assert server.stdin and server.stdout
        for setup in [b'{"op": "undo"}\n'] + [b'{"op": "start"}\n'] * live:
            server.stdin.write(setup)
            server.stdin.flush()
            assert "error" not in json.loads(server.stdout.readline())
        for turn in range(ROUNDS):
            start = time.perf_counter_ns()
            server.stdin.write(requests[turn % len(requests)])
            server.stdin.flush()
            reply = server.stdout.readline()
            micros.append((time.perf_counter_ns() - start) / 1000)
            assert json.loads(reply)["outcome"] == outcome, reply
    return micros


def report(binary: str, title: str) -> None:
    table(title, "Step", "Median", "99th percentile")
    for name, steps, outcome, live in [
        ("safe", [THERE, BACK], "admitted", False),
        ("safe, in a live run", [THERE, BACK], "admitted", True),
        ("refused, with its counterexample", [UNSAFE], "refused", False),
    ]:
        percentiles = statistics.quantiles(round_trips(binary, steps, outcome, live), n=100)
        row(name, f"{percentiles[49]:.0f} µs", f"{percentiles[98]:.0f} µs")


def main(binary: str) -> None:
    report(binary, "A round trip through `serve`")
    # Waking a process on an idle core can cost more than the step does.
    if sys.platform == "linux":
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
        report(binary, "The same, with both processes on one core")


if __name__ == "__main__":
    main(sys.argv[1])
