"""Runs a process, and reads what it cost."""

import json
import statistics
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:.0f} MB"


def measure(
    command: Sequence[str | Path], folder: Path, exits: Sequence[int] = (0, 1)
) -> tuple[str, Cost]:
    """Wall time and peak memory. A child of this process would be charged for our memory too,
    so GNU time stands between."""
    usage, output = folder / "usage", folder / "output"
    with output.open("w") as sink:
        start = time.perf_counter()
        timed: list[str | Path] = ["time", "-q", "-f%M", "-o", usage, *command]
        ended = subprocess.run(timed, cwd=folder, stdout=sink, stderr=subprocess.PIPE, check=False)
        seconds = time.perf_counter() - start
    if ended.returncode not in exits:
        raise SystemExit(f"{command[0]} exited with {ended.returncode}\n{ended.stderr.decode()}")
    return output.read_text(), Cost(seconds, int(usage.read_text()) / 1024)


@dataclass
class Check:
    report: dict[str, Any]
    cost: Cost

    @property
    def micros(self) -> list[float]:
        return [step["micros"] for step in self.report["steps"]]

    @property
    def outcomes(self) -> str:
        return "".join(step["outcome"][0] for step in self.report["steps"])

    def micros_by(self, method: str) -> list[float]:
        """The times of the steps whose every property was settled by `method`."""
        steps = self.report["steps"]
        return [step["micros"] for step in steps if set(step["methods"].values()) == {method}]


@dataclass
class Bench:
    binary: Path
    folder: Path

    def check(self, plan: str, runs: int = 1, *flags: str) -> Check:
        """Checks `plan`, and keeps the run of median wall time."""
        file = self.folder / "bench.plan"
        file.write_text(plan)
        command: list[str | Path] = [self.binary, "check", "--stats", "--format=json", *flags, file]
        results = [measure(command, self.folder) for _ in range(runs)]
        median = statistics.median_low(cost.seconds for _, cost in results)
        output, cost = next(result for result in results if result[1].seconds == median)
        return Check(json.loads(output), cost)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def table(title: str, *headings: str) -> None:
    print(f"\n### {title}\n")
    row(*headings)
    print("|---" * len(headings) + "|")
